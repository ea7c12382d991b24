//! The finding for a value that always leads to a failure.

use super::{brief, finding_at, name, needs, rejection, step};
use crate::check::{Callback, Doomed, End, Proof};
use crate::elixir::Syntax;
use crate::grammar::{FnId, Ty};
use crate::otp::behaviours;
use crate::pmrs::Program;
use crate::{Code, Finding, Place, Step};

pub fn finding(program: &mut Program, proof: &Proof, doomed: &Doomed) -> Finding {
    let gives = if doomed.is_example { "this gives, for example," } else { "this gives" };
    let gives = format!("{gives} {}", brief(program, doomed.value));
    let mut trace = vec![step(program, proof.function, proof.loc, gives)];
    let by_behaviour = doomed.ends.iter().find(|end| matches!(end, End::Behaviour { .. }));
    let message = match by_behaviour.unwrap_or(&doomed.ends[0]) {
        &End::Behaviour { function, callback, result } => {
            let wanted = wanted_instead(program, callback, result);
            trace.push(step(program, function, program.signature(function).loc, wanted));
            let behaviour = Syntax::of(program.own_module()).behaviour(callback.behaviour);
            format!("{behaviour} always rejects this result of {}", name(program, function))
        }
        End::Fails(failure) => {
            let steps = rejection(program, failure).steps;
            let passed = step(program, failure.function, failure.loc, "it is used here".into());
            let is_shown = |place: &Place| (&place.file, place.line) == (&passed.place.file, passed.place.line);
            if program.is_own(failure.function) && !steps.iter().any(|step: &Step| is_shown(&step.place)) {
                trace.extend(failure.loc.is_written().then_some(passed));
            }
            trace.extend(steps);
            match proof.code {
                Code::DoomedArm => "whenever this branch is taken, the code after it fails".into(),
                _ => format!("this result of {} always causes a failure later", name(program, proof.function)),
            }
        }
    };
    finding_at(program, proof.function, proof.loc, proof.code, message, trace)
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
