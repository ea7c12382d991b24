//! Arms whose value every continuation rejects, in the same function or in all that get its result.
//!
//! The automaton's states, handed down from callers ([`users`]), pick out the few arms that no continuation accepts.
//! Running such a value forward ([`fate`]) then tells a failure from an exception written on purpose.

mod fate;
mod siblings;
mod users;
mod witness;

use super::{Claim, Doomed, End, Proof, Survey};
use crate::Code;
use crate::eval::{Evaluator, Outcome};
use crate::grammar::{FnId, Grammar, Ty};
use crate::pmrs::rules::{Block, Op, OpKind};
use fate::Fate;
use users::Context;

struct Arm {
    index: usize,
    value: Ty,
    /// The functions, and the operations of its own function, that give it a value which is already rejected.
    fed_by: Vec<(usize, std::ops::Range<u32>)>,
    proof: Proof,
}

pub fn proofs(evaluator: &mut Evaluator, survey: &mut Survey) -> Vec<Proof> {
    let contexts = users::contexts(evaluator, survey);
    for (context, sites) in contexts.iter().zip(&mut survey.sites) {
        evaluator.guarded(context.function, |evaluator| witness::mark_failing_calls(evaluator, context, sites));
    }
    let mut doomed = Vec::new();
    for index in (0..survey.sites.len()).filter(|&index| !survey.sites[index].is_empty()) {
        let Some(rules) = evaluator.program.rules(FnId(index as u32)) else { continue };
        let mut arms = Vec::new();
        collect_arms(&rules.body, &mut arms);
        for &arm in &arms {
            let proved = evaluator
                .guarded(rules.function, |evaluator| prove(evaluator, survey, &contexts, index, arm))
                .flatten();
            let proved = proved.filter(|_| !siblings::share_place(&evaluator.program, &rules, arm));
            let (grammar, sites) = (&mut evaluator.program.grammar, &survey.sites[index]);
            doomed.extend(proved.filter(|doomed| {
                let demand = contexts[index].demands.of_value(doomed.proof.op);
                let is_in_elements = siblings::is_in_elements(grammar, doomed.value, demand);
                doomed.proof.code == Code::CallbackResult || siblings::exist(&rules, sites, &arms, arm, is_in_elements)
            }));
        }
    }
    let passes_on = |arm: &Arm| {
        let mut others = doomed.iter().filter(|other| !std::ptr::eq(*other, arm));
        others.any(|other| arm.fed_by.iter().any(|(index, ops)| *index == other.index && ops.contains(&other.proof.op)))
    };
    let is_root: Vec<_> = doomed.iter().map(|arm| !passes_on(arm)).collect();
    doomed.into_iter().zip(is_root).filter_map(|(arm, is_root)| is_root.then_some(arm.proof)).collect()
}

/// The blocks whose last operation does not branch.
fn collect_arms<'r>(block: &'r Block, arms: &mut Vec<&'r Block>) {
    for (position, op) in block.iter().enumerate() {
        match &op.kind {
            OpKind::Case { clauses, .. } => clauses.iter().for_each(|clause| collect_arms(&clause.body, arms)),
            OpKind::Choice(blocks) => blocks.iter().for_each(|block| collect_arms(block, arms)),
            OpKind::Try(parts) => {
                [&parts.body, &parts.success, &parts.handler].into_iter().for_each(|block| collect_arms(block, arms));
            }
            _ if position + 1 == block.len() => arms.push(block),
            _ => {}
        }
    }
}

fn prove(evaluator: &mut Evaluator, survey: &Survey, contexts: &[Context], index: usize, arm: &Block) -> Option<Arm> {
    let (op, context, sites) = (arm.last()?, &contexts[index], &survey.sites[index]);
    let (value, grammar) = (sites[op.id as usize].outcome.values(), &mut evaluator.program.grammar);
    if !op.loc.is_written() || sites[op.id as usize].protected || value == Ty::EMPTY {
        return None;
    }
    // Where no value at all is accepted, the fault is not this arm's.
    let demand = context.demands.of_value(op.id);
    let example = match &sites[op.id as usize].call {
        _ if demand == Ty::EMPTY => return None,
        _ if !grammar.overlaps(value, demand) => None,
        Some((callee, args)) if context.demands.reject(grammar, op.id, args) => {
            Some(witness::rejected_result(evaluator, *callee, args, demand)?)
        }
        _ => return None,
    };
    let value = example.unwrap_or(value);
    // A function that can raise may be meant to, and return only by a path that is never taken.
    let calls_another = matches!(op.kind, OpKind::Call { function, .. } if function != context.function);
    if calls_another && evaluator.program.leads_to(op, may_raise) {
        return None;
    }
    let fate = Fate::of(evaluator, survey, contexts, index, op.id, example)?;
    // What fails whichever arm is taken is a finding of its own.
    let fails_anyway = |end: &End| {
        let End::Fails(failure) = end else { return false };
        let site = survey.sites.get(failure.function.0 as usize).and_then(|sites| sites.get(failure.op as usize));
        site.is_some_and(|site| matches!(site.outcome, Outcome::Fails(_)))
    };
    let grammar = &mut evaluator.program.grammar;
    if fate.ends.iter().any(fails_anyway) {
        return None;
    }
    let is_rejected =
        |op: &&Op| !grammar.overlaps(sites[op.id as usize].outcome.values(), context.demands.of_value(op.id));
    let fed_by = arm.iter().filter(is_rejected).map(|op| match op.kind {
        OpKind::Call { function, .. } => (function.0 as usize, 0..u32::MAX),
        _ => (index, op.id..op.end),
    });
    let mut fed_by: Vec<_> = fed_by.collect();
    if let (Some(_), &OpKind::Call { function, .. }, true) = (example, &op.kind, calls_another) {
        fed_by.push((function.0 as usize, 0..u32::MAX));
    }
    let code = match fate.ends.iter().any(|end| matches!(end, End::Behaviour { .. })) {
        true => Code::CallbackResult,
        false if fate.is_returned() => Code::DoomedResult,
        false => Code::DoomedArm,
    };
    let claim = Claim::Doomed(Doomed { value, is_example: example.is_some(), demand, ends: fate.ends });
    Some(Arm { index, value, fed_by, proof: Proof { function: context.function, op: op.id, loc: op.loc, code, claim } })
}

fn may_raise(grammar: &Grammar, op: &Op) -> bool {
    match &op.kind {
        OpKind::Raise(_) | OpKind::Apply { .. } => true,
        OpKind::Remote { module, function, .. } => {
            module.atom(grammar).and(function.atom(grammar)).is_none_or(|name| grammar.name(name) == "apply")
        }
        _ => false,
    }
}
