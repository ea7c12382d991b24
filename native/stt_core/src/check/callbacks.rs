//! The functions of the checked module whose results go to a behaviour.

use super::Survey;
use crate::eval::{CallbackMode, Evaluator, possible_states};
use crate::grammar::{FnId, Grammar, Head, Sym, Ty};
use crate::otp::behaviours::{self, CALLBACKS, Role};
use crate::otp::servers::Departure;
use crate::pmrs::rules::{Op, OpKind, Term};
use crate::pmrs::{Program, Topic, term};

/// Any function of the checked module, which stands for the module in look-ups.
const OWN: FnId = FnId(0);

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
    let module = evaluator.program.module_of(OWN).clone();
    let declared =
        CALLBACKS.iter().filter(|entry| module.header().behaviours.iter().any(|name| name == entry.behaviour));
    let declared: Vec<_> = declared.collect();
    if declared.is_empty() || has_other_runner(&mut evaluator.program) {
        return Vec::new();
    }
    let (mode, departures) = (evaluator.callback_mode(OWN), evaluator.departures(OWN));
    let keeps_states = !departures.contains(&Departure::ChangesCallbacks);
    let (program, mut found) = (&mut evaluator.program, Vec::new());
    let states =
        (mode == Some(CallbackMode::StateFunctions) && keeps_states).then(|| states_with_functions(program)).flatten();
    for entry in declared {
        let states = states.filter(|_| entry.behaviour == "gen_statem");
        let mut accepted = accepted_results(&mut program.grammar, entry, states);
        if entry.behaviour == "gen_server" && accepted != Ty::ANY && !can_continue(program) {
            let refused = behaviours::continuing(&mut program.grammar);
            accepted = refused.into_iter().fold(accepted, |accepted, shape| program.grammar.subtract(accepted, shape));
        }
        let functions = match (entry.behaviour, entry.name) {
            _ if accepted == Ty::ANY => continue,
            ("gen_statem", Some("handle_event")) if mode != Some(CallbackMode::HandleEventFunction) => continue,
            ("gen_statem", None) if mode != Some(CallbackMode::StateFunctions) => continue,
            (_, None) => state_functions(program, survey, entry, &departures),
            (_, Some(name)) if is_shared(program, name, &departures) => continue,
            (_, Some(name)) => {
                let others = accepted_by_others(program, entry);
                accepted = program.grammar.union(accepted, others);
                Vec::from_iter(program.find_exported(OWN, name, entry.arity()))
            }
        };
        found.extend(
            functions.into_iter().map(|function| (function, Callback { behaviour: entry.behaviour, accepted })),
        );
    }
    found
}

/// Whether the module is started only by a variant of its behaviour, as by `gen_server2:start_link(?MODULE, ...)`, which may
/// take other results.
fn has_other_runner(program: &mut Program) -> bool {
    let own = program.module_of(OWN).header().name.clone();
    let is_standard_start = |grammar: &Grammar, op: &Op| {
        let OpKind::Remote { module, function, args } = &op.kind else { return None };
        let name = |symbol: Option<Sym>| symbol.map_or("", |symbol| grammar.name(symbol).as_str());
        let runner = name(module.atom(grammar));
        let is_standard = behaviours::callbacks_of(runner).next().is_some()
            || ["proc_lib", "Elixir.GenServer", "Elixir.Supervisor"].contains(&runner);
        let starts = matches!(name(function.atom(grammar)), "start" | "start_link" | "start_monitor");
        (starts && args.iter().any(|arg| name(arg.atom(grammar)) == own)).then_some(is_standard)
    };
    let all = program.reach(program.own_functions());
    let starts: Vec<_> =
        all.iter().flat_map(|rules| rules.ops()).filter_map(|op| is_standard_start(&program.grammar, op)).collect();
    !starts.is_empty() && !starts.contains(&true)
}

fn can_continue(program: &Program) -> bool {
    ["handle_continue", "$handle_undefined_function"].iter().any(|name| program.find_exported(OWN, name, 2).is_some())
}

/// `init` and `start` are common names, so a second behaviour, or a plain process, may have its own use for them.
fn is_shared(program: &mut Program, name: &str, departures: &[Departure]) -> bool {
    let module = program.own_module().clone();
    let takes_anything = |other: &str| other == "gen_event" || behaviours::callbacks_of(other).next().is_none();
    let starts_itself = |departure: &Departure| {
        matches!(departure, Departure::AcknowledgesStart | Departure::EntersOwnLoop | Departure::EntersOtherLoop)
    };
    matches!(name, "init" | "start")
        && (module.header().behaviours.iter().any(|other| takes_anything(other))
            || departures.iter().any(starts_itself)
            || name == "init"
                && (program.is_listed(Topic::InitUsers, &module.header().name) || spells_call(program, name)))
}

/// Whether the module holds `{?MODULE, name, Args}`, as a child's specification does.
fn spells_call(program: &mut Program, name: &str) -> bool {
    let (module, function) = (program.own_module().header().name.clone(), program.grammar.atom(name));
    let call = program.grammar.tagged(&module, &[function, Ty::ANY]);
    program.reach(program.own_functions()).iter().any(|rules| {
        let unknown = vec![Ty::ANY; rules.variable_count()];
        rules.ops().into_iter().flat_map(Op::terms).filter(|data| !matches!(data, Term::Var(_))).any(|data| {
            let value = term(&mut program.grammar, data, &unknown);
            program.grammar.has_part_within(value, call)
        })
    })
}

/// What the other behaviours that the module uses take from a callback of the same name, which may serve them too.
fn accepted_by_others(program: &mut Program, entry: &behaviours::Callback) -> Ty {
    let (module, all) = (program.own_module().clone(), program.reach(program.own_functions()));
    let mut is_in_use = |other: &str| {
        let atom = program.grammar.symbol(other);
        // A call or a stop is a client's business, and runs no callback of this module.
        let names_it = |op: &Op| match op.named(&program.grammar) {
            Some(call) if call.module == other => !["call", "cast", "stop"].contains(&call.function),
            _ => op.terms().into_iter().any(|data| data.mentions(&program.grammar, atom)),
        };
        module.header().behaviours.iter().any(|name| name == other)
            || all.iter().any(|rules| rules.ops().into_iter().any(names_it))
    };
    let alike = CALLBACKS.iter().filter(|other| (other.name, other.arity()) == (entry.name, entry.arity()));
    let others: Vec<_> =
        alike.filter(|other| other.behaviour != entry.behaviour && is_in_use(other.behaviour)).collect();
    let accepted =
        others.iter().map(|other| other.accepted(&mut program.grammar)).filter(|&accepted| accepted != Ty::ANY);
    let accepted: Vec<_> = accepted.collect();
    program.grammar.union_all(accepted)
}

/// The results that name no state but one of `states`, where those are known.
fn accepted_results(grammar: &mut Grammar, entry: &behaviours::Callback, states: Option<Ty>) -> Ty {
    let shapes = entry.results.iter().map(|shape| {
        let all = shape.ty(grammar);
        let (Some((position, states)), Some(tuple)) = (shape.element(Role::StateName).zip(states), grammar.only(all))
        else {
            return all;
        };
        let mut elements = tuple.kids.clone();
        elements[position] = states;
        grammar.tuple(&elements)
    });
    let shapes: Vec<_> = shapes.collect();
    grammar.union_all(shapes)
}

/// The names that a `gen_statem` with state functions can call. None if they may be found elsewhere.
fn states_with_functions(program: &mut Program) -> Option<Ty> {
    let names: Vec<_> =
        possible_states(program, OWN)?.into_iter().map(|state| program.signature(state).name.clone()).collect();
    let names: Vec<_> = names.iter().map(|name| program.grammar.atom(name)).collect();
    Some(program.grammar.union_all(names)).filter(|&names| names != Ty::EMPTY)
}

/// The functions of the states that the module is seen to enter.
fn state_functions(
    program: &mut Program,
    survey: &Survey,
    entry: &behaviours::Callback,
    departures: &[Departure],
) -> Vec<FnId> {
    let (init, mut functions) = (program.find_exported(OWN, "init", 1), Vec::new());
    for (function, sites) in (0..).map(FnId).zip(&survey.sites) {
        let grammar = &program.grammar;
        for result in sites.iter().flat_map(|site| grammar.productions(site.outcome.values()).to_vec()) {
            let Head::Tuple { arity, tag: Some(tag) } = result.head else { continue };
            let state = match (grammar.name(tag).as_str(), arity) {
                // Its actions may change the callback module, and the state is then that module's.
                (_, 4) if departures.contains(&Departure::ChangesCallbacks) => continue,
                ("next_state", 3 | 4) => result.kids[1],
                ("ok", 3 | 4) if Some(function) == init => result.kids[1],
                ("reply", 4 | 5) if entry.behaviour == "gen_fsm" => result.kids[2],
                _ => continue,
            };
            let named = |state| program.find_exported(OWN, grammar.name(state), entry.arity());
            functions.extend(grammar.as_atom(state).and_then(named));
        }
    }
    functions.sort_unstable();
    functions.dedup();
    if entry.behaviour == "gen_fsm" {
        // Its states need no function of either arity, so one of that name may as well belong to the interface.
        let accepted = entry.accepted(&mut program.grammar);
        functions.retain(|function| {
            let values = survey.sites[function.0 as usize].iter().map(|site| site.outcome.values());
            values.filter(|&value| value != Ty::ANY).any(|value| program.grammar.overlaps(value, accepted))
        });
    }
    functions
}
