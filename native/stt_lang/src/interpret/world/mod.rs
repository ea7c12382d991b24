//! The effects that a run may have. It prints, logs, and touches what it has made itself: nothing else is modelled, so
//! a run that the interpreter finishes does no harm on the BEAM.

mod output;
mod servers;
mod tables;

use std::collections::BTreeMap;

use super::{Interpreter, Need, Outcome, Resource, Stop, Value};
use servers::Server;
use tables::Table;

/// The process that makes the run's calls. Servers are numbered from 1.
const CALLER: usize = 0;

#[derive(Default)]
pub(super) struct World {
    /// The process that is running.
    current: usize,
    /// Whether nobody waits for what it does, so that the BEAM may run others meanwhile.
    is_concurrent: bool,
    servers: Vec<Server>,
    tables: Vec<Table>,
    /// By process and key.
    dictionaries: BTreeMap<(usize, Value), Value>,
    references: u32,
}

impl World {
    pub fn is_in_server(&self) -> bool {
        self.current != CALLER
    }

    fn new_reference(&mut self) -> Value {
        self.references += 1;
        Value::Reference(self.references)
    }
}

/// The stop of a run that names a server or table which it has not made.
fn lacking(resource: Resource, address: &Value) -> Stop {
    Stop::Needs(Need::Resource { resource, address: address.clone() })
}

impl Interpreter<'_> {
    /// None for a function whose code is followed.
    pub(super) fn effect(&mut self, module: &str, name: &str, args: &[Value]) -> Option<Outcome> {
        let hidden = |size| Value::tuple(vec![Value::HIDDEN; size]);
        Some(match (module, name, args) {
            ("erlang", "self", []) => Ok(Value::Pid(self.world.current)),
            ("erlang", "make_ref", []) => Ok(self.world.new_reference()),
            ("erlang", "get", [key]) => self.dictionary(key, |held| held.clone()),
            ("erlang", "put", [key, value]) => self.dictionary(key, |held| held.replace(value.clone())),
            ("erlang", "erase", [key]) => self.dictionary(key, Option::take),
            ("erlang" | "os", "timestamp" | "now", []) => Ok(hidden(3)),
            ("erlang", "localtime" | "universaltime", []) => Ok(Value::tuple([hidden(3), hidden(3)])),
            ("erlang" | "os", "node" | "system_time" | "monotonic_time" | "unique_integer", []) => Ok(Value::HIDDEN),
            ("erlang" | "os", "system_time" | "monotonic_time", [Value::Atom(unit)])
                if ["second", "millisecond", "microsecond", "nanosecond"].contains(&unit.as_str()) =>
            {
                Ok(Value::HIDDEN)
            }
            ("erlang", "process_flag", [flag, _]) if flag.is_atom("trap_exit") && self.world.is_in_server() => {
                Ok(Value::HIDDEN)
            }
            ("erlang", "!" | "send", [server, message]) => {
                self.post(server, "handle_info", message).map(|()| message.clone())
            }
            ("erlang", "raise", [Value::Atom(class), reason, trace])
                if *trace == Value::HIDDEN && ["error", "exit", "throw"].contains(&class.as_str()) =>
            {
                Err(Stop::Raised { class: class.clone(), reason: reason.clone() })
            }
            ("ets", ..) => self.table(name, args),
            ("gen_server" | "gen_statem" | "supervisor", ..) => self.behaviour(module, name, args),
            _ => return self.output(module, name, args),
        })
    }

    /// Gives what `access` does for the entry of the key, or `undefined`.
    fn dictionary(&mut self, key: &Value, access: impl FnOnce(&mut Option<Value>) -> Option<Value>) -> Outcome {
        self.key(key)?;
        // OTP keeps entries of its own under such names.
        if matches!(key, Value::Atom(name) if name.starts_with('$')) {
            return Err(Stop::Unmodelled);
        }
        let key = (self.world.current, key.clone());
        let mut held = self.world.dictionaries.remove(&key);
        let given = access(&mut held);
        self.world.dictionaries.extend(held.map(|value| (key, value)));
        Ok(given.unwrap_or(Value::atom("undefined")))
    }
}
