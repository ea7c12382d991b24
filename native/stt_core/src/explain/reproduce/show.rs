//! A plan as Erlang expressions that can be pasted into the shell.

use std::fmt::{self, Display, Formatter};

use stt_lang::interpret::{Fun, Value};

use super::plan::{Binding, Plan};
use crate::grammar::quote_atom;

impl Display for Plan {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let (parts, mut names) = (self.parts(), Names(Vec::new()));
        for (at, call) in self.calls.iter().enumerate() {
            let result = Value::Reference(call.variable);
            names.0.extend(parts.contains(&result).then_some(call.variable));
            let (name, is_last) = (names.erlang(&result), at + 1 == self.calls.len());
            match call.binding {
                Binding::Ok if !is_last => write!(f, "{{ok, {name}}} = ")?,
                Binding::Whole if name != "_" => write!(f, "{name} = ")?,
                _ => {}
            }
            let [module, function] = [&call.module, &call.function].map(|name| quote_atom(name));
            write!(f, "{module}:{function}({}){}", names.all(&call.args), if is_last { "" } else { ", " })?;
        }
        Ok(())
    }
}

/// The variables that are used, in the order of their binding.
struct Names(Vec<u32>);

impl Names {
    fn all(&self, values: &[Value]) -> String {
        values.iter().map(|value| self.erlang(value)).collect::<Vec<_>>().join(", ")
    }

    fn erlang(&self, value: &Value) -> String {
        match value {
            Value::Atom(name) => quote_atom(name),
            Value::Pid(_) => "self()".into(),
            Value::Reference(variable) => match self.0.iter().position(|used| used == variable) {
                Some(at) => format!("R{}", at + 1),
                None => "_".into(),
            },
            Value::Fun(fun) => match &**fun {
                Fun::Named { module, function, arity } => {
                    format!("fun {}:{}/{arity}", quote_atom(module), quote_atom(function))
                }
                Fun::Constant { arity, result } => {
                    format!("fun({}) -> {} end", vec!["_"; *arity].join(", "), self.erlang(result))
                }
            },
            Value::Tuple(elements) => format!("{{{}}}", self.all(elements)),
            Value::Map(map) => {
                let entries = map.iter().map(|(key, value)| format!("{} => {}", self.erlang(key), self.erlang(value)));
                format!("#{{{}}}", entries.collect::<Vec<_>>().join(", "))
            }
            Value::Nil | Value::Cons(_) => match value.cells() {
                (elements, Value::Nil) => text(&elements).unwrap_or_else(|| format!("[{}]", self.all(&elements))),
                (elements, tail) => format!("[{} | {}]", self.all(&elements), self.erlang(tail)),
            },
            Value::Bytes(bytes) => {
                let bytes: Vec<_> = bytes.iter().map(|&byte| Value::Int(byte.into())).collect();
                format!("<<{}>>", text(&bytes).unwrap_or_else(|| self.all(&bytes)))
            }
            Value::Int(_) | Value::Float(_) | Value::Closure(..) | Value::Unknown(_) => value.to_string(),
        }
    }
}

/// Printable ASCII as a string.
fn text(codes: &[Value]) -> Option<String> {
    let character =
        |code: &Value| if let Value::Int(code @ 32..=126) = code { Some(*code as u8 as char) } else { None };
    let text: String = codes.iter().map(character).collect::<Option<_>>()?;
    (!text.is_empty()).then(|| format!("{text:?}"))
}
