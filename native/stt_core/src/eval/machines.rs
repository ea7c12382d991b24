//! `gen_statem`'s requests, connected to the functions that handle its events.

use super::{Beliefs, Evaluator, Outcome};
use crate::builtins::notation::written;
use crate::grammar::{FnId, Grammar, Head, Ty};
use crate::otp::behaviours;
use crate::otp::requests::Channel;
use crate::otp::servers::Departure;
use crate::pmrs::Program;
use crate::pmrs::rules::Op;

/// How far into a list of actions a reply is looked for.
const ACTIONS: usize = 8;

#[derive(Clone, Copy, PartialEq)]
pub enum CallbackMode {
    HandleEventFunction,
    StateFunctions,
}

impl Evaluator<'_> {
    /// Whether the module that holds the function is that of a `gen_statem` or `gen_fsm`, and not of a `gen_server`.
    pub(super) fn is_machine(&self, member: FnId) -> bool {
        let declares = |name| self.program.behaviours(member).iter().any(|other| other == name);
        !declares("gen_server")
            && (declares("gen_fsm") || self.program.find_exported(member, "callback_mode", 0).is_some())
    }

    /// How the event fails if it does so in every state, or else the replies to it; and the handlers' arguments.
    pub(super) fn event(&mut self, member: FnId, channel: Channel, content: Ty) -> Option<(Outcome, Vec<Ty>)> {
        if self.departures(member).contains(&Departure::ChangesCallbacks) {
            return None;
        }
        // A `From` that is like no other tells the replies to this call from those to callers that have waited.
        let (grammar, is_believed) = (&mut self.program.grammar, self.beliefs == Beliefs::Held);
        let from = if is_believed { written!("{pid(), reference()}")(grammar) } else { Ty::ANY };
        let kind = if channel == Channel::Call { grammar.tagged("call", &[from]) } else { grammar.atom("cast") };
        let (handlers, args) = match self.callback_mode(member)? {
            CallbackMode::HandleEventFunction => {
                (vec![self.program.find_exported(member, "handle_event", 4)?], vec![kind, content, Ty::ANY, Ty::ANY])
            }
            CallbackMode::StateFunctions => (possible_states(&mut self.program, member)?, vec![kind, content, Ty::ANY]),
        };
        let (mut failures, mut replies) = (Vec::new(), Vec::new());
        for handler in handlers {
            match self.call(handler, &args) {
                Outcome::Fails(failure) => failures.push(failure),
                Outcome::Returns(results) if is_believed => {
                    replies.push(replies_in(&mut self.program.grammar, results, from, ACTIONS)?);
                }
                _ => return None,
            }
        }
        if !replies.is_empty() {
            return Some((Outcome::returning(self.program.grammar.union_all(replies)), args));
        }
        // The state that gets furthest with it has most to tell.
        let inner = failures.into_iter().rev().max_by_key(|failure| (failure.op > 0, failure.chain().count()))?;
        Some((Outcome::Fails(inner), args))
    }

    /// The mode of the module that holds `beside`, if it is certain.
    pub fn callback_mode(&mut self, beside: FnId) -> Option<CallbackMode> {
        let function = self.program.find_exported(beside, "callback_mode", 0)?;
        let modes = self.call(function, &[]).values();
        let grammar = &mut self.program.grammar;
        let modes = grammar.fixed_list(modes).unwrap_or(vec![modes]);
        // Where several are listed, the last counts.
        let mut names = modes.iter().rev().map(|&mode| grammar.as_atom(mode).map(|mode| grammar.name(mode).as_str()));
        match names.find(|&name| name != Some("state_enter"))?? {
            "handle_event_function" => Some(CallbackMode::HandleEventFunction),
            "state_functions" => Some(CallbackMode::StateFunctions),
            _ => None,
        }
    }
}

/// The replies to `from` in a state's results, or in their actions. None unless each answers or postpones the call.
fn replies_in(grammar: &mut Grammar, values: Ty, from: Ty, depth: usize) -> Option<Ty> {
    let (depth, mut all) = (depth.checked_sub(1)?, Ty::EMPTY);
    for value in grammar.productions(values).iter() {
        let replies = match (value.head.tag().map(|tag| grammar.name(tag).as_str()), &*value.kids) {
            (Some("reply"), &[_, to, reply]) => (to == from).then_some(reply),
            (Some("postpone"), _) => Some(Ty::EMPTY),
            (Some("stop_and_reply"), &[_, _, actions, ..]) => replies_in(grammar, actions, from, depth),
            (Some(_), &[_, .., actions]) => replies_in(grammar, actions, from, depth),
            (_, &[first, rest]) if value.head == Head::Cons => {
                replies_in(grammar, first, from, depth).or_else(|| replies_in(grammar, rest, from, depth))
            }
            _ => None,
        };
        all = grammar.union(all, replies?);
    }
    Some(all)
}

/// Every exported function of arity 3 may be a state's, but for `terminate/3` and those of the interface. None if
/// states may have their functions elsewhere.
pub fn possible_states(program: &mut Program, member: FnId) -> Option<Vec<FnId>> {
    if program.find_exported(member, "$handle_undefined_function", 2).is_some() {
        return None;
    }
    let mut functions: Vec<_> = program.neighbours(member).collect();
    functions.retain(|&function| {
        let signature = program.signature(function);
        signature.exported && signature.arity == 3 && signature.name != "terminate" && !is_interface(program, function)
    });
    Some(functions)
}

/// Whether the function starts or addresses a machine, and never builds what a state function returns.
fn is_interface(program: &mut Program, function: FnId) -> bool {
    let (code, grammar) = (program.reach([function]), &mut program.grammar);
    let results = behaviours::callbacks_of("gen_statem").filter(|it| it.name.is_none()).flat_map(|it| it.results);
    let results: Vec<_> = results.map(|shape| shape.ty(grammar)).collect();
    let mut tags = results.into_iter().filter_map(|result| grammar.only(result)?.head.tag());
    let is_client = |op: &&Op| {
        op.named(grammar).is_some_and(|call| {
            call.module == "gen_statem"
                && op.binds.is_empty()
                && (call.function.starts_with("start") || ["call", "cast"].contains(&call.function))
        })
    };
    code.iter().any(|rules| rules.ops().iter().any(is_client))
        && !tags.any(|tag| code.iter().any(|rules| rules.mentions(grammar, tag)))
}
