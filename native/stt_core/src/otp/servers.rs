//! What a callback module does behind its behaviour's back, so that its callbacks do not tell the whole story.

use std::rc::Rc;
use std::sync::Arc;

use crate::grammar::{FnId, Grammar, Head, Ty};
use crate::pmrs::rules::{Exception, Op, OpKind, Rules};
use crate::pmrs::{Program, Topic, term};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Departure {
    /// It acknowledges its own start, with any result.
    AcknowledgesStart,
    /// It enters `gen_server`'s loop itself, with its own callbacks.
    EntersOwnLoop,
    /// It enters another behaviour's loop, or one with other callbacks.
    EntersOtherLoop,
    /// It takes calls or casts from its mailbox itself.
    ReceivesRequests,
    /// It may throw its callback's result.
    ThrowsResult,
    /// It hands its states to another `gen_statem` callback module.
    ChangesCallbacks,
}

/// The behaviours' own code, which does all these things as its job.
const BEHAVIOUR_MODULES: &[&str] =
    &["gen", "gen_server", "gen_statem", "gen_fsm", "gen_event", "supervisor", "proc_lib", "sys", "erlang"];
const CALLBACK_ACTIONS: &[&str] = &["push_callback_module", "pop_callback_module", "change_callback_module"];
/// The results of `handle_call/3`, each with its number of fields.
const CALL_RESULTS: &[(&str, usize)] = &[("reply", 2), ("reply", 3), ("stop", 3), ("noreply", 1), ("noreply", 2)];

/// The departures of the module that holds `member`, and of the helpers that it calls in other checked modules.
pub fn departures(program: &mut Program, member: FnId) -> Rc<[Departure]> {
    program.fact("departures", member, find_departures).into()
}

fn find_departures(program: &mut Program, member: FnId) -> Vec<Departure> {
    let own = program.reach(program.neighbours(member));
    let name = program.grammar.symbol(&program.module_of(member).header().name.clone());
    let mut found = Vec::new();
    let with_its_helpers = with_helpers(program, own.clone());
    for rules in &with_its_helpers {
        let is_own = Arc::ptr_eq(program.module_of(rules.function), program.module_of(member));
        let grammar = &mut program.grammar;
        found.extend(receives_requests(grammar, rules, is_own).then_some(Departure::ReceivesRequests));
        found.extend(rules.ops().into_iter().filter_map(|op| {
            let call = op.named(grammar)?;
            match (call.module, call.function) {
                ("proc_lib", "init_ack" | "init_fail") if is_own || call.args.len() == 1 => {
                    Some(Departure::AcknowledgesStart)
                }
                ("gen_server", "enter_loop") if call.args.first()?.atom(grammar) == Some(name) => {
                    Some(Departure::EntersOwnLoop)
                }
                (_, "enter_loop") => Some(Departure::EntersOtherLoop),
                _ => None,
            }
        }));
    }
    for action in CALLBACK_ACTIONS.iter().filter_map(|action| program.grammar.known_symbol(action)) {
        found.extend(
            with_its_helpers
                .iter()
                .any(|rules| rules.mentions(&program.grammar, action))
                .then_some(Departure::ChangesCallbacks),
        );
    }
    let handler = program.find_local(member, "handle_call", 3);
    let handling = program.reach(handler);
    let throwers = with_helpers(program, handling).into_iter().chain(own);
    let throws = |rules: Rc<Rules>| rules.ops().into_iter().any(|op| throws_result(&mut program.grammar, &rules, op));
    found.extend(throwers.into_iter().any(throws).then_some(Departure::ThrowsResult));
    found
}

/// Adds what these functions lead to in the other checked modules that they call.
fn with_helpers(program: &mut Program, mut all: Vec<Rc<Rules>>) -> Vec<Rc<Rules>> {
    let mut helpers = Vec::new();
    for op in all.iter().flat_map(|rules| rules.ops()) {
        let is_helper = op.named(&program.grammar).is_some_and(|call| {
            !BEHAVIOUR_MODULES.contains(&call.module) && program.is_listed(Topic::Checked, call.module)
        });
        helpers.extend(is_helper.then(|| program.callee(op)).flatten());
    }
    helpers.retain(|&helper| program.rules(helper).is_some_and(|rules| rules.is_helper()));
    all.extend(program.reach(helpers));
    all
}

/// In the callback module itself, a clause that takes any message counts too.
fn receives_requests(grammar: &mut Grammar, rules: &Rules, is_own: bool) -> bool {
    rules.receiving_clauses().into_iter().any(|clause| {
        grammar.productions(clause.patterns[0].shape).iter().any(|shape| match shape.head {
            Head::Tuple { tag: Some(tag), .. } => grammar.name(tag).starts_with("$gen_"),
            Head::Any | Head::Tuple { arity: 2 | 3, .. } => {
                is_own && clause.guard.is_none() && shape.kids.first().is_none_or(|&first| first == Ty::ANY)
            }
            _ => false,
        })
    })
}

fn throws_result(grammar: &mut Grammar, rules: &Rules, op: &Op) -> bool {
    let thrown = match (&op.kind, op.named(grammar)) {
        (OpKind::Raise(Exception::Throw(thrown)), _) => thrown,
        // With a class that is not spelled out, it only passes on what it has caught.
        (_, Some(call)) if (call.module, call.function, call.args.len()) == ("erlang", "raise", 3) => {
            match call.args[0].atom(grammar) {
                Some(class) if grammar.name(class) == "throw" => &op.args()[1],
                None if !matches!(call.args[1], crate::pmrs::rules::Term::Var(_)) => &op.args()[1],
                _ => return false,
            }
        }
        _ => return false,
    };
    let thrown = term(grammar, thrown, &vec![Ty::ANY; rules.variable_count()]);
    CALL_RESULTS.iter().any(|&(tag, fields)| {
        let result = grammar.tagged(tag, &[Ty::ANY; 3][..fields]);
        grammar.overlaps(thrown, result)
    })
}
