//! The pure built-in functions that the interpreter knows. Each does exactly what the BEAM's does, or is unmodelled.

mod collections;
mod kinds;
mod numbers;
mod terms;
#[cfg(test)]
mod tests;
mod text;

use std::sync::LazyLock;

pub(super) use kinds::Kind;
use rustc_hash::FxHashMap;

use super::{Outcome, Stop, Value};

pub(super) struct Builtin {
    /// `module:name`, or only the name in `erlang`.
    path: &'static str,
    pub kinds: &'static [Kind],
    /// It is only given arguments of those kinds.
    body: fn(&[Value]) -> Outcome,
}

const fn builtin(path: &'static str, kinds: &'static [Kind], body: fn(&[Value]) -> Outcome) -> Builtin {
    Builtin { path, kinds, body }
}

fn all() -> impl Iterator<Item = &'static Builtin> {
    [numbers::ALL, terms::ALL, collections::ALL, text::ALL].into_iter().flatten()
}

pub(super) fn find(module: &str, name: &str, arity: usize) -> Option<&'static Builtin> {
    static BY_NAME: LazyLock<FxHashMap<(&str, &str, usize), &Builtin>> =
        LazyLock::new(|| all().map(|builtin| (builtin.key(), builtin)).collect());
    let by_name: &FxHashMap<(&str, &str, usize), &'static Builtin> = &BY_NAME;
    by_name.get(&(module, name, arity)).copied()
}

impl Builtin {
    fn key(&self) -> (&'static str, &'static str, usize) {
        let (module, name) = self.path.split_once(':').filter(|_| self.path != "=:=").unwrap_or(("erlang", self.path));
        (module, name, self.kinds.len())
    }

    pub fn call(&self, args: &[Value]) -> Outcome {
        // Last first: it mostly holds the collection, and a wrong one fails whatever the key is.
        for (kind, arg) in self.kinds.iter().zip(args).rev() {
            if !kind.check(arg)? {
                return Err(Stop::error(kind.error()));
            }
        }
        (self.body)(args)
    }
}

fn badarg() -> Stop {
    Stop::error("badarg")
}

fn count(length: usize) -> Outcome {
    Ok(Value::Int(length as i64))
}

fn list(elements: impl IntoIterator<Item = Value>) -> Outcome {
    Ok(Value::list(elements.into_iter().collect(), Value::Nil))
}

/// The contents of arguments whose kind has been checked.
impl Value {
    fn int(&self) -> i64 {
        if let Value::Int(value) = self { *value } else { 0 }
    }

    fn elements(&self) -> &[Value] {
        if let Value::Tuple(elements) = self { elements } else { &[] }
    }

    fn octets(&self) -> &[u8] {
        if let Value::Bytes(bytes) = self { bytes } else { &[] }
    }

    fn name(&self) -> &str {
        if let Value::Atom(name) = self { name } else { "" }
    }
}
