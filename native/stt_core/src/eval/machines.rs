//! `gen_statem`'s starts and requests, connected to the functions that handle its events.

use std::rc::Rc;

use super::Evaluator;
use super::outcome::{Cause, Failure, Outcome};
use super::pass::Pass;
use crate::Code;
use crate::builtins::notation::written;
use crate::grammar::{FnId, Ty};
use crate::otp::behaviours;
use crate::otp::servers::Departure;
use crate::pmrs::Program;
use crate::pmrs::rules::Op;

#[derive(Clone, Copy, PartialEq)]
pub enum CallbackMode {
    HandleEventFunction,
    StateFunctions,
}

impl Evaluator<'_> {
    /// None for a function of `gen_statem` that is followed like any other.
    pub(super) fn machine_call(&mut self, pass: &Pass, op: &Op, name: &str, args: &[Ty]) -> Option<Outcome> {
        Some(match (name, args) {
            ("start" | "start_link" | "start_monitor", &[module, arg, _] | &[_, module, arg, _]) => {
                self.start(pass, op, name, module, arg).unwrap_or(Outcome::Returns(Ty::ANY))
            }
            ("call", &[machine, request] | &[machine, request, _]) => {
                let call = written!("{call, _}")(&mut self.program.grammar);
                self.refused_event(pass, op, machine, call, request).map_or(Outcome::Returns(Ty::ANY), Outcome::Fails)
            }
            ("cast", &[machine, request]) => {
                let [cast, ok] = ["cast", "ok"].map(|name| self.program.grammar.atom(name));
                Outcome::Returns(ok).after(self.refused_event(pass, op, machine, cast, request))
            }
            _ => return None,
        })
    }

    /// Whether the module that holds the function is that of a `gen_statem` or `gen_fsm`, and not of a `gen_server`.
    pub(super) fn is_machine(&self, member: FnId) -> bool {
        let declares = |name| self.program.module_of(member).header().behaviours.iter().any(|other| other == name);
        !declares("gen_server")
            && (declares("gen_fsm") || self.program.find_exported(member, "callback_mode", 0).is_some())
    }

    /// How the event fails, if it does so in every state.
    fn refused_event(&mut self, pass: &Pass, op: &Op, machine: Ty, kind: Ty, content: Ty) -> Option<Rc<Failure>> {
        let module = self.server_of(pass.rules.function, machine).ok()?;
        let init = self.find_callback(module, "init", 1).filter(|&init| self.is_machine(init))?;
        if self.departures(init).contains(&Departure::ChangesCallbacks) {
            return None;
        }
        let (handlers, args) = match self.callback_mode(init)? {
            CallbackMode::HandleEventFunction => {
                (vec![self.program.find_exported(init, "handle_event", 4)?], vec![kind, content, Ty::ANY, Ty::ANY])
            }
            CallbackMode::StateFunctions => (possible_states(&mut self.program, init)?, vec![kind, content, Ty::ANY]),
        };
        let failures = handlers.into_iter().map(|handler| match self.call(handler, &args) {
            Outcome::Fails(failure) => Some(failure),
            _ => None,
        });
        // The state that gets furthest with it has most to tell.
        let failures: Vec<_> = failures.collect::<Option<_>>()?;
        let inner = failures.into_iter().rev().max_by_key(|failure| (failure.op > 0, failure.chain().count()))?;
        Some(Failure::new(pass.rules.function, op, Code::ServerRequest, &args, Cause::Inside(inner)))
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
