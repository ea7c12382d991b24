//! A premise of every proof: that no unknown code gets the value first, and throws on it.
//!
//! ```erlang
//! Amount = if is_number(X) -> X; true -> absent end, Check(Amount), Amount * 10
//! ```

use super::{Claim, End, Proof, Survey};
use crate::eval::Evaluator;
use crate::eval::outcome::{Cause, Failure};
use crate::grammar::{Grammar, Ty, Tys};
use crate::pmrs::Program;
use crate::pmrs::rules::{OpKind, Term};

/// Runs the proof again, and watches where its value goes.
pub fn is_vetted(evaluator: &mut Evaluator, proof: &Proof) -> bool {
    let grammar = &mut evaluator.program.grammar;
    match &proof.claim {
        Claim::Doomed(doomed) => {
            let failures = doomed.ends.iter().filter_map(End::failure);
            let mut values: Tys = failures.flat_map(|failure| rejected(grammar, failure, &[doomed.value])).collect();
            values.push(doomed.value);
            doomed.runs.iter().any(|run| {
                evaluator.hands_to_unknown_code(&values, Some(run.at), |evaluator| {
                    evaluator.force(run.at.function, &run.params, run.at.op, run.value)
                })
            })
        }
        Claim::Fails(failure) => {
            let Cause::Inside(inner) = &failure.cause else { return false };
            let values = rejected(grammar, failure, &failure.values);
            evaluator.program.signature(inner.function).arity as usize == failure.values.len()
                && evaluator
                    .hands_to_unknown_code(&values, None, |evaluator| evaluator.call(inner.function, &failure.values))
        }
    }
}

/// Whether a recursion fails only when it has come to its end, and applies an unknown fun on the way there.
pub fn may_be_stopped(program: &mut Program, survey: &Survey, failure: &Failure) -> bool {
    let last = failure.chain().last().unwrap_or(failure);
    let (Cause::NoClause { after_recursion: true }, Some(rules)) = (&last.cause, program.rules(last.function)) else {
        return false;
    };
    let params = survey.params.get(last.function.0 as usize).cloned().flatten().unwrap_or_default();
    rules.ops().iter().any(|op| {
        matches!(op.kind, OpKind::Apply { fun: Term::Var(fun), .. } if params.get(rules.original(fun) as usize) == Some(&Ty::ANY))
    })
}

/// The operands that are refused in the end, as far as they are parts of `given`.
fn rejected(grammar: &mut Grammar, failure: &Failure, given: &[Ty]) -> Tys {
    let last = failure.chain().last().unwrap_or(failure);
    let refused = match last.cause {
        Cause::Rejected { argument, .. } => last.values.get(argument..=argument).unwrap_or_default(),
        _ => &last.values,
    };
    refused.iter().copied().filter(|&value| given.iter().any(|&whole| grammar.holds(whole, value))).collect()
}
