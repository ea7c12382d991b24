//! Whether a run failed as a finding says.

use stt_lang::interpret::{Crash, Fault, Interpreter, Outcome, Position, Stop, Value};

use crate::{Code, Finding, Place, limits};

pub fn position(place: &Place) -> Position {
    Position { file: place.file.clone(), line: place.line, column: place.column }
}

/// Where the value is rejected.
pub fn last_place(finding: &Finding) -> &Place {
    finding.trace.last().map_or(&finding.place, |step| &step.place)
}

/// Only a run that was followed to its end counts: all that it does on the BEAM is then known to be harmless.
pub fn is_shown(finding: &Finding, interpreter: &mut Interpreter, outcome: &Outcome) -> bool {
    let is_finished = outcome.as_ref().err().is_none_or(Stop::is_exception) && interpreter.is_exact;
    let (is_reached, built) = (interpreter.trail().is_reached, interpreter.trail().values.clone());
    // What fails after the first crash is its consequence.
    let Some(fault) = interpreter.faults.first().filter(|_| is_finished && is_reached) else { return false };
    let is_at = |place| interpreter.is_at(fault, &position(place));
    let is_rejected = || error(fault).is_some() && is_at(last_place(finding));
    use Code::*;
    match finding.code {
        FunctionClause | CaseClause | Badmatch | IfClause | TryClause | ElseClause | Badarg | Badarith | Badkey
        | Badmap | Badrecord | Badfun | Badarity | BadGenerator | BadFilter | Undef => {
            error(fault) == Some(finding.code.name()) && is_at(&finding.place)
        }
        BadFormat => error(fault) == Some("badarg") && is_at(&finding.place),
        ServerReply => error(fault).is_some() && is_at(&finding.place),
        ServerRequest | ServerInit => fault.is_in_server && is_rejected(),
        CallbackResult => fault.crash == Crash::BadResult,
        DoomedArm | DoomedResult => !built.is_empty() && is_rejected(),
        // The place may also build values that are accepted, and the arguments may hold others that are not.
        RejectedValue => {
            is_rejected() && built.iter().any(|value| fault.operands.iter().any(|given| overlap(value, given)))
        }
    }
}

/// The name of the error that ended the process.
fn error(fault: &Fault) -> Option<&str> {
    match &fault.crash {
        Crash::Exception(Stop::Error(name)) => Some(name),
        Crash::Exception(Stop::Raised { class, reason }) if class == "error" => Some(reason.tagged()?.0),
        _ => None,
    }
}

/// Whether one value is a part of the other.
fn overlap(a: &Value, b: &Value) -> bool {
    let holds = |whole: &Value, part| whole.parts().take(limits::RUN_FUEL as usize).any(|one| one == part);
    holds(a, b) || holds(b, a)
}
