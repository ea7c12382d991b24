//! The finding for a value that always leads to a failure.

use super::argument::writer;
use super::difference::differing_part;
use super::{REPORTS_FAILURE, brief, finding_at, name, needs, rejection, step, warning_because};
use crate::check::{Callback, Doomed, End, Proof};
use crate::elixir::Syntax;
use crate::grammar::{FnId, Ty};
use crate::otp::behaviours;
use crate::pmrs::Program;
use crate::pmrs::rules::OpKind;
use crate::{Code, Finding, Place, Step};

pub fn finding(program: &mut Program, proof: &Proof, doomed: &Doomed) -> Finding {
    let by_behaviour = doomed.ends.iter().find(|end| matches!(end, End::Behaviour { .. }));
    let failure = match by_behaviour.unwrap_or(&doomed.ends[0]) {
        &End::Behaviour { function, callback, result } => {
            return of_callback(program, proof, doomed, function, callback, result);
        }
        End::Fails(failure) => failure,
    };
    let gives = if doomed.is_example { "this gives, for example," } else { "this gives" };
    let gives = format!("{gives} {}", brief(program, doomed.value));
    let mut trace = vec![step(program, proof.function, proof.loc, gives)];
    let steps = rejection(program, failure).steps;
    let passed = step(program, failure.function, failure.loc, "it is used here".into());
    let is_shown = |place: &Place| (&place.file, place.line) == (&passed.place.file, passed.place.line);
    if program.is_own(failure.function) && !steps.iter().any(|step: &Step| is_shown(&step.place)) {
        trace.extend(failure.loc.is_written().then_some(passed));
    }
    trace.extend(steps);
    let message = match proof.code {
        Code::DoomedArm => "whenever this branch is taken, the code after it fails".into(),
        _ => format!("this result of {} always causes a failure later", name(program, proof.function)),
    };
    let note = Some(warning_because(REPORTS_FAILURE));
    Finding { note, ..finding_at(program, proof.function, proof.loc, proof.code, message, trace) }
}

/// It stands where the function writes the part that is rejected. If that is not the result, the result is the first step.
fn of_callback(
    program: &mut Program,
    proof: &Proof,
    doomed: &Doomed,
    function: FnId,
    callback: Callback,
    result: Ty,
) -> Finding {
    let (rules, part) =
        (program.rules(proof.function), differing_part(&mut program.grammar, callback.accepted, result));
    let written = rules.as_ref().filter(|_| part != result).and_then(|rules| match &rules.op(proof.op).kind {
        OpKind::Value(data) => Some(writer(&mut program.grammar, rules, data, part)?.loc),
        _ => None,
    });
    let loc = written.filter(|loc| loc.line != proof.loc.line).unwrap_or(proof.loc);
    let mut trace = Vec::new();
    if loc != proof.loc {
        trace.push(step(program, proof.function, proof.loc, "it is returned as a part of this".into()));
    } else if doomed.value != result {
        trace.push(step(program, proof.function, loc, format!("this gives {}", brief(program, doomed.value))));
    }
    let call = doomed.runs.iter().find(|run| run.at.function == function && function != proof.function);
    if let Some(call) = call.and_then(|run| Some(program.rules(function)?.op(run.at.op).loc)) {
        trace.push(step(program, function, call, format!("{} gets it here", name(program, function))));
    }
    let wanted = wanted_instead(program, callback, result);
    trace.push(step(program, proof.function, loc, wanted));
    let behaviour = Syntax::of(program.own_module()).behaviour(callback.behaviour);
    let what = if loc == proof.loc { "this result" } else { "this part of the result" };
    let message = format!("{behaviour} always rejects {what} of {}", name(program, function));
    finding_at(program, proof.function, loc, proof.code, message, trace)
}

/// What the behaviour wants in place of `result`: the shapes with the same tag, or else all.
fn wanted_instead(program: &mut Program, callback: Callback, result: Ty) -> String {
    let grammar = &mut program.grammar;
    let continues = behaviours::continuing(grammar).into_iter().any(|shape| grammar.is_subset(result, shape));
    if continues && callback.behaviour == "gen_server" && program.find_exported(FnId(0), "handle_continue", 2).is_none()
    {
        return "this asks for handle_continue/2, which the module does not export".into();
    }
    let grammar = &mut program.grammar;
    let given = grammar.only(result).and_then(|only| only.head.tag());
    let mut near = grammar.productions(callback.accepted).to_vec();
    near.retain(|shape| shape.head.tag() == given);
    let wanted = if near.is_empty() { callback.accepted } else { grammar.choice(near) };
    let behaviour = Syntax::of(program.own_module()).behaviour(callback.behaviour);
    needs(program, &format!("{behaviour} accepts only"), "", wanted, result)
}
