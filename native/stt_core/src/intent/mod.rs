//! Whether a proved crash is meant or is a slip. Every silence has a named reason, which `stt why` prints.

mod announcements;
mod answers;
mod fallbacks;
mod handlers;
mod matches;
pub mod slips;
mod watchers;
pub mod ways;

use crate::Code;
use crate::check::{self, Claim, End, Proof, Survey};
use crate::eval::Evaluator;
pub use crate::otp::exceptions::{Catching, catching};
use crate::otp::probes::{self, Probe};
use crate::pmrs::At;
pub use handlers::handling;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Verdict {
    Slip,
    /// Nothing shows a slip, and the sign that it is meant is too weak to be sure of.
    Possible(Sign),
    Meant(Sign),
}

/// What speaks against reporting a crash.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Sign {
    /// A handler in the same function catches it.
    Caught,
    /// Every caller, or the code that is given the fun, names this error or insists on a crash.
    Expected,
    /// Every direct caller, or the code that is given the fun, catches all errors.
    CaughtNearby,
    /// A test names the function that is about to fail.
    Announced,
    /// It ends a process whose end the code waits for.
    Watched,
    /// The value says "it did not work", as `{error, _}` does.
    FailureValue,
    /// A single pattern insists on one of several answers.
    Assertion,
    /// The match is written to fail.
    WrittenToFail,
    /// A test of the release, or of what is installed, guards the place.
    Probed,
    /// It calls a library's function in a second form, after the first has failed.
    Fallback,
    /// Unknown code is given the value first, and may throw on it.
    Vetted,
    /// The code has patterns for this form and the accepted one, and the order of its calls may keep them apart.
    Protocol,
    /// The way rests on too many guesses at outside data for the sign that there is.
    Guessed,
    /// Nothing shows that it is a slip.
    NoSlip,
}

/// The cheap signs come first.
pub fn judge(evaluator: &mut Evaluator, survey: &Survey, proof: &Proof) -> Verdict {
    let program = &mut evaluator.program;
    let by_value = match &proof.claim {
        Claim::Fails(failure) if announcements::is_announced(program, failure) => Some(Verdict::Meant(Sign::Announced)),
        Claim::Fails(failure) => {
            matches::is_written_to_fail(program, failure).then_some(Verdict::Meant(Sign::WrittenToFail))
        }
        Claim::Doomed(doomed) => answers::judge(evaluator, survey, proof, doomed),
    };
    if let Some(meant @ Verdict::Meant(_)) = by_value {
        return meant;
    }
    let handled = handlers::judge(evaluator, survey, proof);
    match handled {
        Some(meant @ Verdict::Meant(_)) => meant,
        _ if is_probed(evaluator, proof) => Verdict::Meant(Sign::Probed),
        _ if fallbacks::is_fallback(&mut evaluator.program, proof) => Verdict::Meant(Sign::Fallback),
        _ if check::is_vetted(evaluator, proof) => Verdict::Meant(Sign::Vetted),
        _ => by_value.or(handled).unwrap_or(Verdict::Slip),
    }
}

/// A call of a missing function that a probe excuses is never proved to fail, so it needs no verdict.
fn is_probed(evaluator: &mut Evaluator, proof: &Proof) -> bool {
    let mut places = vec![proof.at()];
    if let Claim::Doomed(doomed) = &proof.claim {
        places.extend(doomed.ends.iter().filter_map(End::failure).map(|failure| failure.at()));
    }
    let least = if proof.code == Code::Undef && !is_raised_in_place(proof) { Probe::Presence } else { Probe::Version };
    let program = &mut evaluator.program;
    places.into_iter().any(|at: At| program.is_own(at.function) && probes::guarding(program, at) >= Some(least))
}

fn is_raised_in_place(proof: &Proof) -> bool {
    matches!(&proof.claim, Claim::Fails(failure) if failure.chain().count() == 1)
}
