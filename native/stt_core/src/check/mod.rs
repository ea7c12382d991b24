//! The proofs: which places never return, which values always lead to a failure, and which of them is the root cause.
//!
//! For `check(len(L))`, `len/1` gives `T = {zero} | {succ, T}`; running `check/1`'s rules on `T` leaves no clause, so
//! the call fails. `check/1` does not fail for every argument, so the call is the place to report.

mod callbacks;
mod causes;
mod doomed;
mod proof;
mod survey;

use crate::eval::Evaluator;
pub use callbacks::Callback;
pub use proof::{Claim, Doomed, End, Proof};
pub use survey::Survey;

/// All that can be proved of the checked module, whether it is meant or not.
pub fn proofs(evaluator: &mut Evaluator, survey: &mut Survey) -> Vec<Proof> {
    // This also marks the calls that only the automaton shows to fail, so it comes first.
    let mut proofs = doomed::proofs(evaluator, survey);
    proofs.extend(causes::proofs(evaluator, survey));
    proofs
}
