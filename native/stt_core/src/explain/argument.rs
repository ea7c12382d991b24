//! Where a rejected value comes from: its variable is chased to the operation that gives it.

use rustc_hash::FxHashSet;
use stt_lang::syntax::Loc;

use super::{brief, callee, step};
use crate::Step;
use crate::eval::outcome::{Cause, Failure};
use crate::grammar::{FnId, Ty};
use crate::pmrs::rules::{Op, OpKind, Rules, Term, Var};
use crate::pmrs::{Definition, Program, term};

pub fn steps(program: &mut Program, failure: &Failure, rejected: Option<Ty>) -> Vec<Step> {
    let (Some(rules), Some(rejected)) = (program.rules(failure.function), rejected) else { return Vec::new() };
    let (operands, noun) = match &rules.op(failure.op).kind {
        OpKind::Apply { fun, .. } if !matches!(failure.cause, Cause::Inside(_)) => (std::slice::from_ref(fun), "value"),
        OpKind::Call { args, .. } | OpKind::Builtin { args, .. } => (&**args, "argument"),
        OpKind::Remote { args, .. } | OpKind::Apply { args, .. } => (&**args, "argument"),
        OpKind::Case { subjects, .. } => (&**subjects, "value"),
        OpKind::Map { base, .. } => (std::slice::from_ref(base), "map"),
        _ => return Vec::new(),
    };
    if operands.len() != failure.values.len() && noun != "map" {
        return Vec::new();
    }
    let holder = operands.iter().zip(&failure.values).find(|(_, value)| program.grammar.holds(**value, rejected));
    let Some((&Term::Var(var), &value)) = holder else { return Vec::new() };
    let Some(Giver { op: source, is_whole }) = giver(&rules, var) else { return Vec::new() };
    let mut steps = Vec::new();
    if let OpKind::Call { function, .. } = source.kind {
        let built = builder(program, function, rejected, &mut FxHashSet::default());
        steps.extend(built.map(|(function, loc)| step(program, function, loc, format!("the {noun} is built here"))));
    }
    if source.loc.is_written() && (steps.is_empty() || source.loc.line != failure.loc.line) {
        let message = match callee(program, source) {
            Some(callee) if is_whole => format!("{callee} gives {}", brief(program, value)),
            Some(callee) => format!("the {noun} comes from {callee}"),
            None => format!("the {noun} is built here"),
        };
        steps.push(step(program, failure.function, source.loc, message));
    }
    steps
}

/// The operation whose value a variable holds.
pub struct Giver<'r> {
    pub op: &'r Op,
    /// The variable holds all of that value.
    is_whole: bool,
}

/// None for a parameter.
pub fn giver(rules: &Rules, var: Var) -> Option<Giver<'_>> {
    match rules.definition(var) {
        Definition::Op(&Op { kind: OpKind::Value(Term::Var(other)), .. }) => giver(rules, other),
        Definition::Op(op) => Some(Giver { op, is_whole: op.binds.len() == 1 }),
        Definition::Pattern { subject: &Term::Var(subject), is_whole } => {
            giver(rules, subject).map(|giver| Giver { is_whole: giver.is_whole && is_whole, ..giver })
        }
        _ => None,
    }
}

/// A written expression of the function, or of those that it calls, that spells out the rejected part.
fn builder(program: &mut Program, function: FnId, rejected: Ty, seen: &mut FxHashSet<FnId>) -> Option<(FnId, Loc)> {
    if !program.is_own(function) || seen.len() > crate::limits::TRACE_CALLS || !seen.insert(function) {
        return None;
    }
    let rules = program.rules(function)?;
    let (ops, unknown) = (rules.ops(), vec![Ty::ANY; rules.variable_count()]);
    let grammar = &mut program.grammar;
    let parts: Vec<_> = grammar.productions(rejected).iter().map(|part| grammar.build(part.head, &part.kids)).collect();
    let built = ops.iter().rev().find(|op| match &op.kind {
        OpKind::Value(data) if op.loc.is_written() => {
            let value = term(grammar, data, &unknown);
            parts.iter().any(|&part| grammar.holds(value, part))
        }
        _ => false,
    });
    built.map(|op| (function, op.loc)).or_else(|| {
        ops.iter().find_map(|op| match op.kind {
            OpKind::Call { function, .. } if op.binds.is_empty() => builder(program, function, rejected, seen),
            _ => None,
        })
    })
}
