//! A call that is written for another release of a library: `try m:new(Id) catch _:_ -> m:new([{id, Id}]) end`.

use crate::check::{Claim, Proof};
use crate::pmrs::rules::{Op, OpKind, Term};
use crate::pmrs::{Program, contains};

pub fn is_fallback(program: &mut Program, proof: &Proof) -> bool {
    let (Claim::Fails(_), Some(rules)) = (&proof.claim, program.rules(proof.function)) else { return false };
    let OpKind::Remote { module, function, .. } = &rules.op(proof.op).kind else { return false };
    let calls_it = |op: &Op| match &op.kind {
        OpKind::Remote { module: home, function: name, .. } => is_same(home, module) && is_same(name, function),
        _ => false,
    };
    let is_library = module.atom(&program.grammar).is_some_and(|module| !program.is_in_project(module));
    // The call must give the result of the `try`. One in an `after` does not, and runs in any case.
    let gives_result = |op: &Op| {
        op.blocks().into_iter().filter_map(|block| block.last()).any(|last| (last.id..last.end).contains(&proof.op))
    };
    let path = rules.enclosing(proof.op);
    let mut holders = path.iter().rev().skip(1).map(|level| level.op).take_while(|op| gives_result(op));
    let tries_it_first = |op: &Op| match &op.kind {
        OpKind::Try(parts) => contains(&parts.handler, proof.op) && parts.body.iter().any(calls_it),
        _ => false,
    };
    is_library && holders.any(tries_it_first)
}

fn is_same(a: &Term, b: &Term) -> bool {
    match (a, b) {
        (Term::Var(a), Term::Var(b)) => a == b,
        (Term::Const(a), Term::Const(b)) => a == b,
        _ => false,
    }
}
