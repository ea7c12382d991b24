//! Arms whose value every continuation rejects, in the same function or in all that get its result.
//!
//! The automaton's states, handed down from callers ([`users`]), pick out the few arms that no continuation accepts.
//! Running such a value forward ([`continuation`]) then tells a failure from an exception written on purpose.

mod continuation;
mod siblings;
mod users;
mod witness;

use std::ops::Range;

use super::{Aside, Claim, Doomed, End, Proof, SetAside, Survey};
use crate::Code;
use crate::eval::outcome::Failure;
use crate::eval::{Evaluator, Outcome, Reached};
use crate::grammar::{FnId, Grammar, Ty};
use crate::pmrs::rules::{Block, Clause, Op, OpKind, Pattern, Rules, Term};
use crate::pmrs::{At, Definition, Program};
use continuation::Continuation;
use users::Instance;

struct Arm {
    /// The operations that give it a value which is already rejected.
    fed_by: Vec<Span>,
    proof: Proof,
}

/// Some operations of a function.
struct Span {
    function: FnId,
    ops: Range<u32>,
}

/// The arms of one function, with all that is known of it.
struct Prover<'p> {
    survey: &'p Survey,
    instances: &'p [Instance],
    index: usize,
    rules: &'p Rules,
    arms: Vec<&'p Block>,
}

pub fn proofs(evaluator: &mut Evaluator, survey: &mut Survey, set_aside: &mut Vec<SetAside>) -> Vec<Proof> {
    let instances = users::instances(evaluator, survey);
    for (instance, sites) in instances.iter().zip(&mut survey.sites) {
        evaluator.guarded(instance.function, |evaluator| witness::mark_failing_calls(evaluator, instance, sites));
    }
    let mut doomed = Vec::new();
    for index in (0..survey.sites.len()).filter(|&index| !survey.sites[index].is_empty()) {
        let Some(rules) = evaluator.program.rules(FnId(index as u32)) else { continue };
        let prover = Prover { survey, instances: &instances, index, rules: &rules, arms: arms(&rules.body) };
        for (arm, op) in prover.arms.iter().filter_map(|arm| Some((arm, arm.last()?))) {
            match evaluator.guarded(rules.function, |evaluator| prover.prove(evaluator, arm, op)).flatten() {
                Some(Ok(arm)) => doomed.push(arm),
                Some(Err(why)) => set_aside.push(SetAside { at: At { function: rules.function, op: op.id }, why }),
                None => {}
            }
        }
    }
    let earlier = |arm: &Arm| {
        let mut others = doomed.iter().filter(|other| !std::ptr::eq(*other, arm)).map(|other| &other.proof);
        let feeds = |other: &Proof| {
            arm.fed_by.iter().any(|span| span.function == other.function && span.ops.contains(&other.op))
        };
        others.find(|other| feeds(other) || is_twin(&mut evaluator.program, other, &arm.proof)).map(Proof::at)
    };
    let earlier: Vec<_> = doomed.iter().map(earlier).collect();
    let roots = doomed.into_iter().zip(earlier).filter_map(|(arm, earlier)| {
        set_aside.extend(earlier.map(|earlier| SetAside { at: arm.proof.at(), why: Aside::SameAs(earlier) }));
        earlier.is_none().then_some(arm.proof)
    });
    roots.collect()
}

/// Whether `later` is the other arm of a choice that comes to the same value either way. A logging macro is one: it
/// gives `ok` whether or not its level is on, and its arms have different places if its arguments take several lines.
fn is_twin(program: &mut Program, first: &Proof, later: &Proof) -> bool {
    let (Claim::Doomed(a), Claim::Doomed(b)) = (&first.claim, &later.claim) else { return false };
    let mut case_of = |proof: &Proof| {
        let rules = program.rules(proof.function)?;
        let path = rules.enclosing(proof.op);
        let case = path.get(path.len().checked_sub(2)?)?.op;
        let OpKind::Case { clauses, .. } = &case.kind else { return None };
        let is_test = |clause: &Clause| matches!(*clause.patterns, [Pattern { shape: Ty::TRUE | Ty::FALSE, .. }]);
        (clauses.len() == 2 && clauses.iter().any(is_test)).then_some(case.id)
    };
    first.function == later.function
        && (first.loc, first.op) < (later.loc, later.op)
        && a.value == b.value
        && case_of(first).is_some_and(|case| Some(case) == case_of(later))
}

/// The blocks whose last operation does not branch.
fn arms(block: &Block) -> Vec<&Block> {
    let inner = block.iter().flat_map(Op::blocks).flat_map(arms);
    inner.chain(block.last().filter(|op| op.end == op.id + 1).map(|_| block)).collect()
}

impl Prover<'_> {
    /// None if the automaton does not reject the value of the arm's last operation.
    fn prove(&self, evaluator: &mut Evaluator, arm: &Block, op: &Op) -> Option<Result<Arm, Aside>> {
        let (instance, site) = (&self.instances[self.index], &self.survey.sites[self.index][op.id as usize]);
        let (value, demand) = (site.outcome.values(), instance.demands.of_value(op.id));
        // Where no value at all is accepted, the fault is not this arm's.
        if !op.loc.is_written() || value == Ty::EMPTY || demand == Ty::EMPTY {
            return None;
        }
        let grammar = &mut evaluator.program.grammar;
        let example = match &site.call {
            _ if !grammar.overlaps(value, demand) => None,
            Some(Reached { function: callee, args }) if instance.demands.reject(grammar, op.id, args) => {
                Some(witness::rejected_result(evaluator, *callee, args, demand)?)
            }
            _ => return None,
        };
        Some(self.confirm(evaluator, arm, op, example))
    }

    fn confirm(&self, evaluator: &mut Evaluator, arm: &Block, op: &Op, example: Option<Ty>) -> Result<Arm, Aside> {
        let (instance, sites) = (&self.instances[self.index], &self.survey.sites[self.index]);
        let (value, demand) =
            (example.unwrap_or(sites[op.id as usize].outcome.values()), instance.demands.of_value(op.id));
        if op.loc.is_shared {
            return Err(Aside::SharedPlace);
        }
        // A function that can raise may be meant to, and return only by a path that is never taken.
        let calls_another = matches!(op.kind, OpKind::Call { function, .. } if function != instance.function);
        let entry = if calls_another { Some(op) } else { maker_of_applied(self.rules, op) };
        let program = &mut evaluator.program;
        if entry.is_some_and(|entry| program.leads_to(entry, may_raise)) || calls_one_that_raises(program, op) {
            return Err(Aside::MayRaise);
        }
        let continuation = Continuation::of(evaluator, self.survey, self.instances, self.index, op.id, example)
            .ok_or(Aside::Unconfirmed)?;
        // What fails whichever arm is taken is a finding of its own.
        let fails_anyway = |failure: &&Failure| {
            let site =
                self.survey.sites.get(failure.function.0 as usize).and_then(|sites| sites.get(failure.op as usize));
            site.is_some_and(|site| matches!(site.outcome, Outcome::Fails(_)))
        };
        if let Some(failure) = continuation.ends.iter().filter_map(End::failure).find(fails_anyway) {
            return Err(Aside::Follows(failure.at()));
        }
        let code = match continuation.ends.iter().any(|end| matches!(end, End::Behaviour { .. })) {
            true => Code::CallbackResult,
            false if continuation.is_returned() => Code::DoomedResult,
            false => Code::DoomedArm,
        };
        let grammar = &mut evaluator.program.grammar;
        let is_in_elements = siblings::is_in_elements(grammar, value, demand);
        if code != Code::CallbackResult && !siblings::exist(self.rules, sites, &self.arms, arm, is_in_elements) {
            return Err(Aside::OnlyArm);
        }
        let is_source = |other: &&Op| {
            !grammar.overlaps(sites[other.id as usize].outcome.values(), instance.demands.of_value(other.id))
                || other.id == op.id && calls_another
        };
        let fed_by = arm.iter().filter(is_source).map(|op| match op.kind {
            OpKind::Call { function, .. } => Span { function, ops: 0..u32::MAX },
            _ => Span { function: instance.function, ops: op.id..op.end },
        });
        let doomed =
            Doomed { value, is_example: example.is_some(), demand, ends: continuation.ends, runs: continuation.runs };
        let proof = Proof { function: instance.function, op: op.id, loc: op.loc, code, claim: Claim::Doomed(doomed) };
        Ok(Arm { fed_by: fed_by.collect(), proof })
    }
}

/// The operation that makes the fun which `op` applies on the spot, as `?assertEqual` and its like do.
fn maker_of_applied<'r>(rules: &'r Rules, op: &Op) -> Option<&'r Op> {
    let OpKind::Apply { fun: Term::Var(fun), .. } = op.kind else { return None };
    let Definition::Op(maker) = rules.definition(fun) else { return None };
    Some(maker).filter(|maker| matches!(maker.kind, OpKind::Value(_)))
}

/// Whether it calls a function in another of the project's modules that has a written exception.
fn calls_one_that_raises(program: &mut Program, op: &Op) -> bool {
    let Some(callee) = program.callee(op).filter(|&callee| !program.is_own(callee)) else { return false };
    let module = program.home_name(callee);
    let raises = |rules: &Rules| rules.ops().iter().any(|op| matches!(op.kind, OpKind::Raise(_)));
    program.is_in_project(module) && program.rules(callee).is_some_and(|rules| raises(&rules))
}

fn may_raise(grammar: &Grammar, op: &Op) -> bool {
    match &op.kind {
        OpKind::Raise(_) | OpKind::Apply { .. } => true,
        OpKind::Remote { .. } => op.named(grammar).is_none_or(|call| call.function == "apply"),
        _ => false,
    }
}
