//! A premise of every proof: that no unknown code gets the value first, and throws on it.
//!
//! ```erlang
//! Amount = if is_number(X) -> X; true -> absent end, Check(Amount), Amount * 10
//! ```

use super::{Claim, End, Proof};
use crate::eval::Evaluator;
use crate::eval::outcome::{Cause, Failure};
use crate::grammar::{Grammar, Ty, Tys};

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

/// The operands that are refused in the end, as far as they are parts of `given`.
fn rejected(grammar: &mut Grammar, failure: &Failure, given: &[Ty]) -> Tys {
    let last = failure.chain().last().unwrap_or(failure);
    let refused = match last.cause {
        Cause::Rejected { argument, .. } => last.values.get(argument..=argument).unwrap_or_default(),
        _ => &last.values,
    };
    refused.iter().copied().filter(|&value| given.iter().any(|&whole| grammar.holds(whole, value))).collect()
}
