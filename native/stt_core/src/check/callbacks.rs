//! The functions of the checked module whose results go to a behaviour.

use super::Survey;
use crate::eval::Evaluator;
use crate::grammar::{FnId, Head, Ty};
use crate::otp::behaviours::{CALLBACKS, STATE_RESULT, accepted};
use crate::pmrs::Program;

#[derive(Clone, Copy)]
pub struct Callback {
    pub behaviour: &'static str,
    pub accepted: Ty,
}

/// The module's functions whose results go to a behaviour.
pub fn of_module(evaluator: &mut Evaluator, survey: &Survey) -> Vec<(FnId, Callback)> {
    if evaluator.program.own_count() == 0 {
        return Vec::new();
    }
    let module = evaluator.program.module_of(FnId(0)).clone();
    let declared = &module.header().behaviours;
    let mut found = Vec::new();
    for &(behaviour, name, arity, _) in CALLBACKS.iter().filter(|entry| declared.iter().any(|name| name == entry.0)) {
        let Some(function) = exported(&evaluator.program, name, arity) else { continue };
        // These two names are common, so other code may call them for a purpose of its own.
        let is_shared = matches!(name, "init" | "start")
            && (declared.iter().any(|other| other == "gen_event" || CALLBACKS.iter().all(|entry| entry.0 != other))
                || ["enter_loop", "init_ack"].iter().any(|call| module.text().contains(call)));
        if !is_shared {
            let in_use = |other: &str| declared.iter().any(|name| name == other) || module.text().contains(other);
            let alike = CALLBACKS.iter().filter(|entry| (entry.1, entry.2) == (name, arity) && in_use(entry.0));
            let grammar = &mut evaluator.program.grammar;
            let states: Vec<_> = alike.map(|entry| accepted(grammar, entry.0, entry.3)).collect();
            found.push((function, Callback { behaviour, accepted: grammar.union_all(states) }));
        }
    }
    if declared.iter().any(|name| name == "gen_statem") {
        let accepted = accepted(&mut evaluator.program.grammar, "gen_statem", STATE_RESULT);
        let handlers = state_handlers(evaluator, survey).unwrap_or_default();
        found.extend(handlers.into_iter().map(|function| (function, Callback { behaviour: "gen_statem", accepted })));
    }
    found
}

fn exported(program: &Program, name: &str, arity: u32) -> Option<FnId> {
    program.find_local(FnId(0), name, arity as _).filter(|&function| program.signature(function).exported)
}

/// `handle_event/4`, or the functions of the states that the module is seen to enter, as `callback_mode/0` says.
fn state_handlers(evaluator: &mut Evaluator, survey: &Survey) -> Option<Vec<FnId>> {
    let modes = evaluator.call(exported(&evaluator.program, "callback_mode", 0)?, &[]).values();
    let grammar = &mut evaluator.program.grammar;
    let modes = grammar.fixed_list(modes).unwrap_or(vec![modes]);
    if modes.contains(&grammar.atom("handle_event_function")) {
        return Some(vec![exported(&evaluator.program, "handle_event", 4)?]);
    }
    modes.contains(&grammar.atom("state_functions")).then_some(())?;
    let (program, mut handlers) = (&evaluator.program, Vec::new());
    let (grammar, init) = (&program.grammar, exported(program, "init", 1));
    for (function, sites) in (0..).map(FnId).zip(&survey.sites) {
        for result in sites.iter().flat_map(|site| grammar.productions(site.outcome.values()).to_vec()) {
            let Head::Tuple { arity: 3 | 4, tag: Some(tag) } = result.head else { continue };
            if grammar.name(tag) == "next_state" || (grammar.name(tag) == "ok" && Some(function) == init) {
                handlers.extend(
                    grammar.as_atom(result.kids[1]).and_then(|state| exported(program, grammar.name(state), 3)),
                );
            }
        }
    }
    handlers.sort_unstable();
    handlers.dedup();
    Some(handlers)
}
