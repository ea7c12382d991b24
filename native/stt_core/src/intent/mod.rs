//! Whether a proved crash is meant or is a slip.

mod convention;

use crate::check::{Claim, Proof, Survey};
use crate::eval::Evaluator;

#[derive(Clone, Debug, PartialEq)]
pub enum Verdict {
    Slip,
    Meant(Sign),
}

/// What shows that a crash is meant.
#[derive(Clone, Debug, PartialEq)]
pub enum Sign {
    /// A handler catches the error.
    Caught,
    /// The value says "it did not work", as `{error, _}` does.
    FailureValue,
    /// A single pattern insists on one of several answers.
    Assertion,
}

pub fn judge(evaluator: &mut Evaluator, survey: &Survey, proof: &Proof) -> Verdict {
    let (grammar, index) = (&mut evaluator.program.grammar, proof.function.0 as usize);
    match &proof.claim {
        _ if survey.protected[index] || survey.sites[index][proof.op as usize].protected => {
            Verdict::Meant(Sign::Caught)
        }
        Claim::Doomed(doomed) if convention::is_failure(grammar, doomed.value, doomed.demand) => {
            Verdict::Meant(Sign::FailureValue)
        }
        Claim::Doomed(doomed)
            if convention::is_unexpected_answer(grammar, doomed.value, doomed.demand, &doomed.ends) =>
        {
            Verdict::Meant(Sign::Assertion)
        }
        _ => Verdict::Slip,
    }
}
