//! Whether a proved crash is meant or is a slip. Every silence has a named reason, which `stt why` prints.

mod announcements;
mod answers;
mod fallbacks;
mod handlers;
mod level;
mod matches;
mod near_miss;
pub mod paths;
mod suspect;
#[cfg(test)]
mod tests;
mod vocabulary;
mod watchers;

use crate::Code;
use crate::check::{self, Claim, End, Proof, Survey};
use crate::eval::Evaluator;
pub use crate::otp::exceptions::{Catching, catching};
use crate::otp::probes::{self, Probe};
use crate::pmrs::At;
pub use handlers::handling;
pub use level::Facts;
pub use near_miss::NearMiss;
pub use suspect::Suspect;
pub use vocabulary::Vocabulary;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Verdict {
    /// The code crashes, or can never run.
    Error,
    /// It is probably a bug.
    Warning,
    /// The crash may be meant.
    Possible(Excuse),
    Meant(Excuse),
}

impl Verdict {
    pub fn is_reported(self) -> bool {
        matches!(self, Verdict::Error | Verdict::Warning)
    }
}

/// What speaks against reporting a crash.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Excuse {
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
    /// Other code accepts the value or may get it, so a link that stt cannot see may keep it from the sink.
    Unlikely,
    /// Every element of a list would be rejected, and the list may always be empty.
    MayBeEmpty,
    /// It fails at the end of a walk, which an unknown fun may end earlier by throwing.
    Stopped,
}

/// The cheap signs come first.
pub fn judge(evaluator: &mut Evaluator, survey: &Survey, proof: &Proof) -> Verdict {
    let program = &mut evaluator.program;
    let by_value = match &proof.claim {
        Claim::Fails(failure) if announcements::is_announced(program, failure) => {
            Some(Verdict::Meant(Excuse::Announced))
        }
        Claim::Fails(failure) => {
            matches::is_written_to_fail(program, failure).then_some(Verdict::Meant(Excuse::WrittenToFail))
        }
        Claim::Doomed(doomed) => answers::judge(evaluator, survey, proof, doomed),
    };
    if let Some(meant @ Verdict::Meant(_)) = by_value {
        return meant;
    }
    let handled = handlers::judge(evaluator, survey, proof);
    match handled {
        Some(meant @ Verdict::Meant(_)) => meant,
        _ if is_probed(evaluator, proof) => Verdict::Meant(Excuse::Probed),
        _ if fallbacks::is_fallback(&mut evaluator.program, proof) => Verdict::Meant(Excuse::Fallback),
        _ if check::is_vetted(evaluator, proof) => Verdict::Meant(Excuse::Vetted),
        _ => by_value.or(handled).unwrap_or_else(|| level(evaluator, survey, proof)),
    }
}

/// A place that always fails is an error. So is a doomed value, which is unused and closed, unless it is a failure.
fn level(evaluator: &mut Evaluator, survey: &Survey, proof: &Proof) -> Verdict {
    let program = &mut evaluator.program;
    match &proof.claim {
        Claim::Fails(failure) if matches::prints_to_abort(program, failure) => Verdict::Possible(Excuse::WrittenToFail),
        Claim::Fails(failure) if check::may_be_stopped(program, survey, failure) => Verdict::Possible(Excuse::Stopped),
        Claim::Doomed(doomed)
            if proof.code != Code::CallbackResult && answers::is_error(&program.grammar, doomed.value) =>
        {
            Verdict::Warning
        }
        _ => Verdict::Error,
    }
}

/// Where it stands among the possible crashes, on the scale of [`Facts::rank`].
pub fn rank(proof: &Proof) -> u8 {
    if matches!(proof.claim, Claim::Fails(_)) { 1 } else { 10 }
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
