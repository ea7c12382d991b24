//! Of the failing places on one chain of calls, the one to report: the innermost that needs no context, or else the
//! outermost.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Claim, Proof, Survey};
use crate::Code;
use crate::eval::Evaluator;
use crate::eval::outcome::{Cause, Failure};
use crate::grammar::{FnId, Ty, Tys};
use crate::pmrs::Program;
use crate::pmrs::rules::{OpKind, Term};

type Place = (FnId, u32);

fn place(link: &Failure) -> Place {
    (link.function, link.op)
}

pub fn proofs(evaluator: &mut Evaluator, survey: &Survey) -> Vec<Proof> {
    let sites = survey.sites.iter().flat_map(|sites| (0..).zip(sites));
    let mut failures: Vec<&Rc<Failure>> = sites.filter_map(|(op, site)| site.outcome.failure_at(op)).collect();
    let mut hopeless = FxHashMap::default();
    let deeper = failures.iter().filter_map(|outer| {
        Some((
            place(outer),
            evaluator.guarded(outer.function, |evaluator| deeper_cause(evaluator, outer, &mut hopeless))??,
        ))
    });
    let deeper: FxHashMap<_, _> = deeper.collect();
    failures.retain(|failure| failure.loc.is_written() && is_root(&deeper, place(failure)));
    let inner = failures.iter().flat_map(|outer| outer.chain().map(place).filter(|&link| link != place(outer)));
    let explained: FxHashSet<_> = inner.collect();
    failures.retain(|failure| !explained.contains(&place(failure)));
    // A recursion without an end is one fault, however many of its clauses call on.
    let mut endless = FxHashSet::default();
    failures.retain(|failure| {
        let last = failure.chain().last().unwrap_or(failure);
        let lacks_end =
            last.function == failure.function && matches!(last.cause, Cause::NoClause { after_recursion: true });
        !lacks_end || endless.insert(place(last))
    });
    let proof = |failure: &Rc<Failure>| {
        let Failure { function, op, loc, code, .. } = **failure;
        let code = if matches_reply(&mut evaluator.program, failure) { Code::ServerReply } else { code };
        Proof { function, op, loc, code, claim: Claim::Fails(Rc::clone(failure)) }
    };
    failures.into_iter().map(proof).collect()
}

/// Recursive calls may each blame the next. The first of such a ring stands for all.
fn is_root(deeper: &FxHashMap<Place, Place>, start: Place) -> bool {
    let ring = std::iter::successors(deeper.get(&start), |place| deeper.get(place));
    !deeper.contains_key(&start) || ring.take(deeper.len()).find(|&&place| place <= start) == Some(&start)
}

/// The innermost link that fails whatever its function is given. `hopeless` keeps each function's such operations.
fn deeper_cause(
    evaluator: &mut Evaluator,
    failure: &Failure,
    hopeless: &mut FxHashMap<FnId, Vec<u32>>,
) -> Option<Place> {
    // A refusal always fails where it is written, so only the links that lead to its module can be at fault.
    let refusal = failure.refusal(&evaluator.program);
    let links = failure.chain().take_while(|&link| refusal.is_none_or(|entry| !std::ptr::eq(link, entry)));
    let links: Vec<_> = links.skip(1).map(place).collect();
    links.into_iter().rev().find(|&(function, op)| {
        hopeless.entry(function).or_insert_with(|| failing_operations(evaluator, function)).contains(&op)
    })
}

fn failing_operations(evaluator: &mut Evaluator, function: FnId) -> Vec<u32> {
    let params = Tys::from_elem(Ty::ANY, evaluator.program.signature(function).arity as usize);
    let sites = evaluator.record(function, &params).map(|record| record.sites).unwrap_or_default();
    (0..).zip(&sites).filter(|(op, site)| site.outcome.failure_at(*op).is_some()).map(|(op, _)| op).collect()
}

/// Whether the failure is a match on the result of `gen_server:call`.
fn matches_reply(program: &mut Program, failure: &Failure) -> bool {
    let Some(rules) = program.rules(failure.function) else { return false };
    let ops = rules.ops();
    let (Cause::NoClause { .. }, OpKind::Case { subjects, .. }) = (&failure.cause, &ops[failure.op as usize].kind)
    else {
        return false;
    };
    let names = ["gen_server", "call"].map(|name| program.grammar.atom(name));
    ops.iter().any(|op| match (&op.kind, &**subjects) {
        (OpKind::Remote { module: Term::Const(module), function: Term::Const(function), .. }, [Term::Var(var)]) => {
            [*module, *function] == names && *op.binds == [*var]
        }
        _ => false,
    })
}
