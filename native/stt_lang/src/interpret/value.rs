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
    Bytes(Rc<[u8]>),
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

    pub fn string(text: &str) -> Value {
        Value::list(text.chars().map(|c| Value::Int(c as i64)).collect(), Value::Nil)
    }

    /// The elements of a list, and its last tail. Any other value is a tail with no elements.
    pub fn cells(&self) -> (Vec<Value>, &Value) {
        let (mut elements, mut rest) = (Vec::new(), self);
        while let Value::Cons(cell) = rest {
            elements.push(cell[0].clone());
            rest = &cell[1];
        }
        (elements, rest)
    }

    /// The value and all that it holds; a binary counts once more for each byte.
    pub fn parts(&self) -> impl Iterator<Item = &Value> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let value = pending.pop()?;
            match value {
                Value::Closure(_, parts) | Value::Tuple(parts) => pending.extend(&**parts),
                Value::Cons(cell) => pending.extend(&**cell),
                Value::Map(map) => pending.extend(map.iter().flat_map(|(key, value)| [key, value])),
                Value::Bytes(bytes) => pending.extend(bytes.iter().map(|_| &const { Value::Nil })),
                Value::Int(_) | Value::Atom(_) | Value::Nil => {}
            }
            Some(value)
        })
    }

    /// None for a float and an integer beyond 64 bits.
    pub fn of(literal: &Literal) -> Option<Value> {
        match literal {
            Literal::Atom(name) => Some(Value::Atom(name.clone())),
            Literal::Int(value) => Some(Value::Int(*value)),
            Literal::Nil => Some(Value::Nil),
            Literal::String(text) => Some(Value::string(text)),
            Literal::Bytes(bytes) => Some(Value::Bytes(bytes.as_slice().into())),
            Literal::BigInt(_) | Literal::Float(_) => None,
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
            Value::Bytes(bytes) => Literal::Bytes(bytes.to_vec()).fmt(f),
            Value::Nil => f.write_str("[]"),
            Value::Cons(cell) => write!(f, "[{} | {}]", cell[0], cell[1]),
        }
    }
}
