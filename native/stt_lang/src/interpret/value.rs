//! The values that the interpreter knows.

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::fmt::{self, Display, Formatter};
use std::rc::Rc;

use crate::syntax::{Literal, Name};

/// The kinds are in Erlang's order of terms.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Value {
    Int(i64),
    Float(Float),
    Atom(Name),
    Reference(u32),
    /// A function by its index in the module, with its leading arguments.
    Closure(usize, Rc<[Value]>),
    Fun(Rc<Fun>),
    /// A process of the run; 0 is the caller.
    Pid(usize),
    /// Several results at once are a tuple too.
    Tuple(Rc<[Value]>),
    Map(Rc<BTreeMap<Value, Value>>),
    Nil,
    Cons(Rc<[Value; 2]>),
    Bytes(Rc<[u8]>),
    /// It can be passed on and stored. The run stops where it is looked at.
    Unknown(Unknown),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Unknown {
    /// A part of the arguments that the caller has left open, by its number.
    Input(u32),
    /// A value that only the BEAM knows, such as the time, a stack trace or a huge integer.
    Hidden,
}

/// A fun that has no code in the module.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Fun {
    /// `fun M:F/A`.
    Named { module: Name, function: Name, arity: usize },
    /// `fun(_, ...) -> Result end`.
    Constant { arity: usize, result: Value },
}

/// A finite float, kept as its bits so that it can be a key.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Float(u64);

impl Float {
    pub fn get(self) -> f64 {
        f64::from_bits(self.0)
    }
}

impl Ord for Float {
    fn cmp(&self, other: &Float) -> Ordering {
        self.get().total_cmp(&other.get())
    }
}

impl PartialOrd for Float {
    fn partial_cmp(&self, other: &Float) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Value {
    pub const HIDDEN: Value = Value::Unknown(Unknown::Hidden);
    /// In a suggested input: a part that stays open.
    pub const OPEN: Value = Value::Unknown(Unknown::Input(u32::MAX));

    pub fn float(value: f64) -> Value {
        Value::Float(Float(value.to_bits()))
    }

    pub fn bytes(bytes: &[u8]) -> Value {
        Value::Bytes(bytes.into())
    }

    pub fn tuple(elements: impl IntoIterator<Item = Value>) -> Value {
        Value::Tuple(elements.into_iter().collect())
    }

    pub fn map(entries: impl IntoIterator<Item = (Value, Value)>) -> Value {
        Value::Map(Rc::new(entries.into_iter().collect()))
    }

    /// An atom's name, or the tag and the fields of a tuple that starts with an atom.
    pub fn tagged(&self) -> Option<(&str, &[Value])> {
        match self {
            Value::Atom(name) => Some((name, &[])),
            Value::Tuple(elements) => match &elements[..] {
                [Value::Atom(tag), fields @ ..] if !fields.is_empty() => Some((tag, fields)),
                _ => None,
            },
            _ => None,
        }
    }

    pub fn is_atom(&self, name: &str) -> bool {
        matches!(self, Value::Atom(own) if own == name)
    }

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
                _ => {}
            }
            Some(value)
        })
    }

    /// None for an integer beyond 64 bits.
    pub fn of(literal: &Literal) -> Option<Value> {
        match literal {
            Literal::Atom(name) => Some(Value::Atom(name.clone())),
            Literal::Int(value) => Some(Value::Int(*value)),
            Literal::Nil => Some(Value::Nil),
            Literal::String(text) => Some(Value::string(text)),
            Literal::Bytes(bytes) => Some(Value::Bytes(bytes.as_slice().into())),
            Literal::Float(value) => Some(Value::float(*value)),
            Literal::BigInt(_) => None,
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
            Value::Float(value) => {
                // Erlang needs a fraction before an exponent.
                let text = format!("{:?}", value.get());
                f.write_str(&if text.contains('.') { text } else { text.replace('e', ".0e") })
            }
            Value::Reference(number) => write!(f, "#Ref<{number}>"),
            Value::Pid(number) => write!(f, "<{number}>"),
            Value::Fun(fun) => match &**fun {
                Fun::Named { module, function, arity } => write!(f, "fun {module}:{function}/{arity}"),
                Fun::Constant { arity, result } => write!(f, "fun({}) -> {result} end", vec!["_"; *arity].join(", ")),
            },
            Value::Unknown(_) => f.write_str("?"),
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
