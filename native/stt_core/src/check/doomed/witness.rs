//! Calls whose arguments the automaton rejects, though running them forward loses too much to show it.
//!
//! In `loop([H | T], Acc) -> loop(T, [{bad, H} | Acc])` the result is a reversed list, in which the bad element could
//! be anywhere or nowhere. The automaton knows that `Acc` must hold only good ones, and that is the proof. A small
//! instance of the arguments, here `([], [{bad, _}])`, is then run forward to find the failure to show.

use super::users::Instance;
use crate::carta;
use crate::eval::outcome::{Cause, Failure, Outcome};
use crate::eval::{Evaluator, Reached, Site};
use crate::grammar::{FnId, Ty, Tys};

/// Gives `Fails` to the sites that call with arguments for which the callee never returns.
pub fn mark_failing_calls(evaluator: &mut Evaluator, instance: &Instance, sites: &mut [Site]) {
    for (op, site) in (0..).zip(sites).filter(|(_, site)| matches!(site.outcome, Outcome::Returns(_) | Outcome::Leaves))
    {
        let Some(Reached { function: callee, args }) = &site.call else { continue };
        if !instance.demands.reject(&mut evaluator.program.grammar, op, args) {
            continue;
        }
        let rows = evaluator.automaton.accepted(&mut evaluator.program, *callee, Ty::ANY);
        if rows.iter().any(|row| carta::fits(&mut evaluator.program.grammar, row, args)) {
            continue;
        }
        // The automaton does not tell a failure from an exception that is written out, so the first run to end decides.
        let ending = search(evaluator, *callee, args, |_, outcome| match outcome {
            Outcome::Fails(inner) => Some(Some(inner)),
            Outcome::Leaves => Some(None),
            _ => None,
        });
        if let Some((inner, rules)) = ending.flatten().zip(evaluator.program.rules(instance.function)) {
            let (op, code) = (rules.ops()[op as usize], inner.code);
            site.outcome = Outcome::Fails(Failure::new(instance.function, op, code, args, Cause::Inside(inner)));
        }
    }
}

/// A result of the call that `demand` rejects.
pub fn rejected_result(evaluator: &mut Evaluator, callee: FnId, args: &[Ty], demand: Ty) -> Option<Ty> {
    search(evaluator, callee, args, |evaluator, outcome| {
        Some(outcome.values()).filter(|&value| value != Ty::EMPTY && !evaluator.program.grammar.overlaps(value, demand))
    })
}

/// Runs the callee on an instance of `args` for each of its rows, and on `args` whole, until `pick` takes the outcome.
fn search<T>(
    evaluator: &mut Evaluator,
    callee: FnId,
    args: &[Ty],
    mut pick: impl FnMut(&mut Evaluator, Outcome) -> Option<T>,
) -> Option<T> {
    let rows = evaluator.automaton.accepted(&mut evaluator.program, callee, Ty::ANY);
    let grammar = &mut evaluator.program.grammar;
    let instance = |row: &Tys| {
        let parts = args.iter().zip(row).map(|(&arg, &state)| {
            let fitting = grammar.meet(arg, state);
            grammar.least(if fitting == Ty::EMPTY { arg } else { fitting })
        });
        parts.collect()
    };
    let mut instances: Vec<Tys> = rows.iter().map(instance).chain([args.into()]).collect();
    instances.dedup();
    evaluator.patiently(|evaluator| {
        instances.iter().find_map(|instance| {
            let outcome = evaluator.call(callee, instance);
            pick(evaluator, outcome)
        })
    })
}
