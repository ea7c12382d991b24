//! `gen_server`, run in line. A cast or message waits until the server is next called, or the run ends. Whatever would
//! depend on the BEAM's order of running processes is unmodelled.

use std::collections::VecDeque;

use super::{World, lacking};
use crate::interpret::builtins::Kind;
use crate::interpret::{Crash, Fault, Interpreter, Outcome, Resource, Stop, Value};
use crate::syntax::Name;

/// How the names start that every node has registered. A start under such a name would reach the node's own server.
const TAKEN_NAMES: [&str; 12] = [
    "application_controller",
    "code_server",
    "erl_",
    "erts_",
    "file_server",
    "global_",
    "inet_db",
    "kernel_",
    "logger",
    "rex",
    "standard_error",
    "user_drv",
];

pub(super) struct Server {
    module: Name,
    name: Option<Value>,
    /// None while it runs a callback, and once it has stopped.
    state: Option<Value>,
    has_stopped: bool,
    /// Callbacks to run, each with its first argument.
    mailbox: VecDeque<(&'static str, Value)>,
}

impl World {
    /// Whether a process other than the current one may be running.
    pub(super) fn is_racing(&self) -> bool {
        self.servers.iter().zip(1..).any(|(server, pid)| pid != self.current && !server.mailbox.is_empty())
    }

    fn server(&mut self, pid: usize) -> &mut Server {
        &mut self.servers[pid - 1]
    }

    fn find(&self, address: &Value) -> Result<usize, Stop> {
        let is_addressed =
            |(server, pid): &(&Server, usize)| *address == Value::Pid(*pid) || server.name.as_ref() == Some(address);
        let found = self.servers.iter().zip(1..).find(is_addressed);
        found.map(|(_, pid)| pid).ok_or_else(|| lacking(Resource::Server, address))
    }
}

fn exit() -> Stop {
    Stop::Raised { class: "exit".into(), reason: Value::tuple([Value::HIDDEN, Value::HIDDEN]) }
}

impl Interpreter<'_> {
    pub(super) fn behaviour(&mut self, behaviour: &str, name: &str, args: &[Value]) -> Outcome {
        let is_patient = |time: &Value| time.is_atom("infinity") || matches!(time, Value::Int(1_000..=0xFFFF_FFFF));
        match (behaviour, name, args) {
            ("supervisor", "start_link", [name @ .., Value::Atom(module), arg])
            | (
                "gen_server" | "gen_statem",
                "start" | "start_link",
                [name @ .., Value::Atom(module), arg, Value::Nil],
            ) => self.start(behaviour, name, module, arg),
            ("gen_server", "call", [server, request]) => self.request(server, request),
            ("gen_server", "call", [server, request, time]) if is_patient(time) => self.request(server, request),
            ("gen_server", "cast", [server, request]) => {
                self.post(server, "handle_cast", request).map(|()| Value::atom("ok"))
            }
            ("gen_server", "stop", [server]) => {
                let pid = self.idle(server)?;
                let state = self.world.server(pid).state.take().ok_or_else(exit)?;
                self.within(pid, |this| this.terminate(Value::atom("normal"), state))?;
                Ok(Value::atom("ok"))
            }
            _ => Err(Stop::Unmodelled),
        }
    }

    /// Of `gen_statem` and `supervisor`, only a start that fails is modelled.
    fn start(&mut self, behaviour: &str, name: &[Value], module: &Name, arg: &Value) -> Outcome {
        let name = match name.iter().map(Value::tagged).collect::<Vec<_>>()[..] {
            _ if self.world.is_in_server() => return Err(Stop::Unmodelled),
            [] => None,
            [Some(("local", [name @ Value::Atom(text)]))] if !TAKEN_NAMES.iter().any(|one| text.starts_with(one)) => {
                Some(name.clone())
            }
            [Some(("global", [Value::Atom(_)]))] => Some(name[0].clone()),
            _ => return Err(Stop::Unmodelled),
        };
        if name.as_ref().is_some_and(|name| self.world.find(name).is_ok()) {
            return Err(Stop::Unmodelled);
        }
        let server = Server { module: module.clone(), name, state: None, has_stopped: false, mailbox: VecDeque::new() };
        self.world.servers.push(server);
        let pid = self.world.servers.len();
        self.within(pid, |this| {
            if let Some(result) = this.callback("init", std::slice::from_ref(arg))? {
                match (behaviour, result.tagged()) {
                    ("gen_server", Some(("ok", [state, then @ ..]))) if then.len() < 2 => {
                        this.go_on(state, then)?;
                        return Ok(Value::constructor("ok", [Value::Pid(pid)]));
                    }
                    ("gen_statem", Some(("ok", [_, _] | [_, _, _])))
                    | ("supervisor", Some(("ok", [_])))
                    | (_, Some(("stop" | "error", [_]) | ("ignore", []))) => return Err(Stop::Unmodelled),
                    _ => this.reject(result),
                }
            }
            this.stop();
            Ok(Value::constructor("error", [Value::HIDDEN]))
        })
    }

    fn request(&mut self, address: &Value, request: &Value) -> Outcome {
        let pid = self.idle(address)?;
        let from = Value::tuple([Value::Pid(self.world.current), Value::HIDDEN]);
        self.within(pid, |this| this.handle("handle_call", &[request.clone(), from]))?.ok_or_else(exit)
    }

    pub(super) fn post(&mut self, address: &Value, callback: &'static str, message: &Value) -> Result<(), Stop> {
        let pid = self.world.find(address)?;
        Kind::Tuple.check(message).or_else(|stop| if callback == "handle_cast" { Ok(true) } else { Err(stop) })?;
        // Such a message is the behaviour's own affair.
        let is_special = |tag: &str| tag.starts_with('$') || tag == "system" || tag == "EXIT";
        let is_special = callback == "handle_info" && message.tagged().is_some_and(|(tag, _)| is_special(tag));
        if self.world.is_concurrent || is_special || self.world.server(pid).has_stopped {
            return Err(Stop::Unmodelled);
        }
        self.world.server(pid).mailbox.push_back((callback, message.clone()));
        Ok(())
    }

    /// Lets every server finish its work, and then terminate, as it may when the caller ends.
    pub(in crate::interpret) fn settle(&mut self) -> Result<(), Stop> {
        (1..=self.world.servers.len()).try_for_each(|pid| self.drain(pid))?;
        for pid in 1..=self.world.servers.len() {
            if let Some(state) = self.world.server(pid).state.take() {
                self.within(pid, |this| this.terminate(Value::HIDDEN, state))?;
            }
        }
        Ok(())
    }

    /// The server, once it has handled all that was sent before.
    fn idle(&mut self, address: &Value) -> Result<usize, Stop> {
        let pid = self.world.find(address)?;
        let server = self.world.server(pid);
        if (server.state.is_none() && !server.has_stopped) || self.world.is_concurrent {
            return Err(Stop::Unmodelled);
        }
        self.drain(pid).map(|()| pid)
    }

    fn drain(&mut self, pid: usize) -> Result<(), Stop> {
        self.world.is_concurrent = true;
        while let Some((callback, message)) = self.world.server(pid).mailbox.pop_front() {
            self.within(pid, |this| this.handle(callback, &[message]))?;
        }
        self.world.is_concurrent = false;
        Ok(())
    }

    fn within<T>(&mut self, pid: usize, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.world.current, pid);
        let result = work(self);
        self.world.current = outer;
        result
    }

    fn this_server(&mut self) -> &mut Server {
        self.world.server(self.world.current)
    }

    /// Runs a callback with the state as its last argument, and gives the reply if there is one.
    fn handle(&mut self, callback: &str, args: &[Value]) -> Result<Option<Value>, Stop> {
        let Some(state) = self.this_server().state.take() else { return Ok(None) };
        if callback == "handle_info" && !self.exports(callback, 2) {
            return self.go_on(&state, &[]).map(|()| None);
        }
        if let Some(result) = self.callback(callback, &[args, std::slice::from_ref(&state)].concat())? {
            match (callback == "handle_call", result.tagged()) {
                (true, Some(("reply", [reply, state, then @ ..]))) if then.len() < 2 => {
                    return self.go_on(state, then).map(|()| Some(reply.clone()));
                }
                (false, Some(("noreply", [state, then @ ..]))) if then.len() < 2 => {
                    return self.go_on(state, then).map(|()| None);
                }
                (true, Some(("noreply", [_] | [_, _]) | ("stop", [_, _, _]))) | (_, Some(("stop", [_, _]))) => {
                    return Err(Stop::Unmodelled);
                }
                _ => self.reject(result),
            }
        }
        self.terminate(Value::HIDDEN, state).map(|()| None)
    }

    /// What the callback returns or throws, with its tag known. None if it crashes the server.
    fn callback(&mut self, name: &str, args: &[Value]) -> Result<Option<Value>, Stop> {
        let module = self.this_server().module.clone();
        let result = match self.call_exported(&module, name, args) {
            Ok(result) => result,
            Err(Stop::Raised { class, reason }) if class == "throw" => reason,
            Err(stop) if stop.is_exception() => {
                self.crash(Crash::Exception(stop));
                return Ok(None);
            }
            Err(stop) => return Err(stop),
        };
        self.fault = Fault::default();
        match &result {
            Value::Tuple(fields) if !fields.is_empty() => Kind::Atom.check(&fields[0])?,
            _ => Kind::Atom.check(&result)?,
        };
        Ok(Some(result))
    }

    fn reject(&mut self, result: Value) {
        self.fault.operands = vec![result];
        self.crash(Crash::BadResult);
    }

    /// A time-out is not modelled: what the server then does would not have been seen.
    fn go_on(&mut self, state: &Value, then: &[Value]) -> Result<(), Stop> {
        match then.first().map(Value::tagged) {
            None | Some(Some(("hibernate" | "infinity", []))) => {}
            Some(Some(("continue", [work]))) => {
                self.this_server().mailbox.push_front(("handle_continue", work.clone()))
            }
            _ => return Err(Stop::Unmodelled),
        }
        self.this_server().state = Some(state.clone());
        Ok(())
    }

    fn terminate(&mut self, reason: Value, state: Value) -> Result<(), Stop> {
        let module = self.this_server().module.clone();
        if self.exports("format_status", 1) || self.exports("format_status", 2) {
            return Err(Stop::Unmodelled);
        } else if self.exports("terminate", 2) {
            let outcome = self.call_exported(&module, "terminate", &[reason, state]);
            outcome.map_err(crate::interpret::matching::not_an_exception)?;
        }
        self.stop();
        Ok(())
    }

    fn exports(&mut self, name: &str, arity: usize) -> bool {
        let module = self.this_server().module.clone();
        self.linker.remote(&module, name, arity).is_ok()
    }

    fn stop(&mut self) {
        let pid = self.world.current;
        self.world.tables.retain(|table| table.owner != pid);
        self.this_server().has_stopped = true;
        self.this_server().mailbox.clear();
    }
}
