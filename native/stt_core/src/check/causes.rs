//! Of the failing places on one chain of calls, the one to report: the innermost that needs no context, or else the
//! outermost.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{Aside, Claim, Proof, SetAside, Survey};
use crate::Code;
use crate::eval::Evaluator;
use crate::eval::outcome::{Cause, Failure};
use crate::grammar::{FnId, Ty, Tys};
use crate::pmrs::rules::{OpKind, Term};
use crate::pmrs::{At, Definition, Program};

pub fn proofs(evaluator: &mut Evaluator, survey: &Survey, set_aside: &mut Vec<SetAside>) -> Vec<Proof> {
    let mut failures: Vec<_> = survey.failures().collect();
    let mut hopeless = FxHashMap::default();
    let deeper = failures.iter().filter_map(|outer| {
        Some((
            outer.at(),
            evaluator.guarded(outer.function, |evaluator| deeper_cause(evaluator, outer, &mut hopeless))??,
        ))
    });
    let deeper: FxHashMap<_, _> = deeper.collect();
    let mut is_kept = |at, why: Option<Aside>| {
        set_aside.extend(why.map(|why| SetAside { at, why }));
        why.is_none()
    };
    failures.retain(|failure| {
        let cause = deeper.get(&failure.at()).filter(|_| !is_root(&deeper, failure.at()));
        failure.loc.is_written() && is_kept(failure.at(), cause.map(|&cause| Aside::Follows(cause)))
    });
    let links = failures.iter().flat_map(|outer| outer.chain().map(|link| (link.at(), outer.at())));
    let explained: FxHashMap<_, _> = links.filter(|(link, outer)| link != outer).collect();
    failures
        .retain(|failure| is_kept(failure.at(), explained.get(&failure.at()).map(|&outer| Aside::ExplainedBy(outer))));
    // A recursion without an end is one fault, however many of its clauses call on.
    let mut endless = FxHashMap::default();
    failures.retain(|failure| {
        let last = failure.chain().last().unwrap_or(failure);
        let lacks_end =
            last.function == failure.function && matches!(last.cause, Cause::NoClause { after_recursion: true });
        let first = if lacks_end { *endless.entry(last.at()).or_insert(failure.at()) } else { failure.at() };
        is_kept(failure.at(), (first != failure.at()).then_some(Aside::SameAs(first)))
    });
    let proof = |failure: &Rc<Failure>| {
        let Failure { function, op, loc, code, .. } = **failure;
        let code = if matches_reply(&mut evaluator.program, failure) { Code::ServerReply } else { code };
        Proof { function, op, loc, code, claim: Claim::Fails(Rc::clone(failure)) }
    };
    failures.into_iter().map(proof).collect()
}

/// Recursive calls may each blame the next. The first of such a ring stands for all.
fn is_root(deeper: &FxHashMap<At, At>, start: At) -> bool {
    let ring = std::iter::successors(deeper.get(&start), |place| deeper.get(place));
    !deeper.contains_key(&start) || ring.take(deeper.len()).find(|&&place| place <= start) == Some(&start)
}

/// The innermost link that fails whatever its function is given. `hopeless` keeps each function's such operations.
fn deeper_cause(evaluator: &mut Evaluator, failure: &Failure, hopeless: &mut FxHashMap<FnId, Vec<u32>>) -> Option<At> {
    // A refusal always fails where it is written, so only the links that lead to its module can be at fault.
    let refusal = failure.refusal(&evaluator.program);
    let links = failure.chain().take_while(|&link| refusal.is_none_or(|entry| !std::ptr::eq(link, entry)));
    let links: Vec<_> = links.skip(1).map(Failure::at).collect();
    links.into_iter().rev().find(|&At { function, op }| {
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
    let (Cause::NoClause { .. }, OpKind::Case { subjects, .. }) = (&failure.cause, &rules.op(failure.op).kind) else {
        return false;
    };
    let [Term::Var(var)] = **subjects else { return false };
    let Definition::Op(source) = rules.definition(var) else { return false };
    source.named(&program.grammar).is_some_and(|call| (call.module, call.function) == ("gen_server", "call"))
}
