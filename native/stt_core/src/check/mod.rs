//! The proofs: which places never return, which values always lead to a failure, and which of them is the root cause.
//!
//! For `check(len(L))`, `len/1` gives `T = {zero} | {succ, T}`; running `check/1`'s rules on `T` leaves no clause, so
//! the call fails. `check/1` does not fail for every argument, so the call is the place to report.

mod callbacks;
mod causes;
mod children;
mod doomed;
pub mod inclusion;
mod proof;
pub mod replay;
mod survey;
#[cfg(test)]
mod tests;
mod vetting;

use crate::eval::Evaluator;
pub use callbacks::Callback;
pub use proof::{Aside, Claim, Doomed, End, Proof, Resumption, SetAside};
pub use survey::Survey;
pub use vetting::{is_vetted, may_be_stopped};

/// All that can be proved of the checked module, whether it is meant or not.
pub fn proofs(evaluator: &mut Evaluator, survey: &mut Survey, set_aside: &mut Vec<SetAside>) -> Vec<Proof> {
    // This also marks the calls that only the automaton shows to fail, so it comes first.
    let mut proofs = doomed::proofs(evaluator, survey, set_aside);
    children::mark_failing_starts(evaluator, survey);
    proofs.extend(causes::proofs(evaluator, survey, set_aside));
    proofs
}
