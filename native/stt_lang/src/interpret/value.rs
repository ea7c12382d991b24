//! The values that the interpreter knows.

use std::collections::BTreeMap;
use std::fmt::{self, Display, Formatter};
use std::rc::Rc;

use crate::syntax::{Literal, Name};

/// The kinds are in Erlang's order of terms.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Value {
    Int(i64),
    Atom(Name),
    /// A function by its index in the module, with its leading arguments.
    Closure(usize, Rc<[Value]>),
    /// Several results at once are a tuple too.
    Tuple(Rc<[Value]>),
    Map(Rc<BTreeMap<Value, Value>>),
    Nil,
    Cons(Rc<[Value; 2]>),
}

impl Value {
    pub fn atom(name: &str) -> Value {
        Value::Atom(name.into())
    }

    pub fn constructor(name: &str, fields: impl IntoIterator<Item = Value>) -> Value {
        Value::Tuple([Value::atom(name)].into_iter().chain(fields).collect())
    }

    pub fn list(elements: Vec<Value>, tail: Value) -> Value {
        elements.into_iter().rev().fold(tail, |tail, element| Value::Cons(Rc::new([element, tail])))
    }

    /// None for a float, a binary and an integer beyond 64 bits.
    pub(super) fn of(literal: &Literal) -> Option<Value> {
        match literal {
            Literal::Atom(name) => Some(Value::Atom(name.clone())),
            Literal::Int(value) => Some(Value::Int(*value)),
            Literal::Nil => Some(Value::Nil),
            Literal::String(text) => {
                Some(Value::list(text.chars().map(|c| Value::Int(c as i64)).collect(), Value::Nil))
            }
            Literal::BigInt(_) | Literal::Float(_) | Literal::Bytes(_) => None,
        }
    }
}

impl From<bool> for Value {
    fn from(holds: bool) -> Value {
        Value::atom(if holds { "true" } else { "false" })
    }
}

impl Display for Value {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let all = |values: &[Value]| values.iter().map(Value::to_string).collect::<Vec<_>>().join(", ");
        match self {
            Value::Int(value) => write!(f, "{value}"),
            Value::Atom(name) => Literal::Atom(name.clone()).fmt(f),
            Value::Closure(function, captures) => write!(f, "fun {function}({})", all(captures)),
            Value::Tuple(elements) => write!(f, "{{{}}}", all(elements)),
            Value::Map(map) => {
                write!(f, "#{{{}}}", map.iter().map(|(k, v)| format!("{k} => {v}")).collect::<Vec<_>>().join(", "))
            }
            Value::Nil => f.write_str("[]"),
            Value::Cons(cell) => write!(f, "[{} | {}]", cell[0], cell[1]),
        }
    }
}
