//! What a built-in takes as an argument, and how much of the argument it must see.

use crate::interpret::{Stop, Value};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    /// It is only passed on.
    Any,
    /// The built-in looks at as much as it needs.
    Compared,
    /// Any value, known throughout.
    Key,
    Int,
    /// An integer or a float.
    Real,
    /// The same two for an operator, which fails with `badarith`.
    IntOperand,
    Operand,
    Float,
    Atom,
    Boolean,
    Tuple,
    Map,
    Binary,
    /// A proper list of anything.
    List,
    /// Any value, known throughout, that is best tried as characters.
    Text,
}

impl Kind {
    pub fn check(self, value: &Value) -> Result<bool, Stop> {
        Ok(match (self, value) {
            (Kind::Any | Kind::Compared, _) => true,
            (_, Value::Unknown(unknown)) => return Err(unknown.needed(self.samples())),
            (Kind::Key, _) => {
                return value.parts().try_fold(true, |_, part| match part {
                    Value::Unknown(_) => self.check(part),
                    // Their identity depends on the compiler, and that of the zeros on the release.
                    Value::Closure(..) | Value::Fun(_) => Err(Stop::Unmodelled),
                    Value::Float(float) if float.get() == 0.0 => Err(Stop::Unmodelled),
                    _ => Ok(true),
                });
            }
            (Kind::List | Kind::Text, Value::Cons(_)) => {
                let (elements, tail) = value.cells();
                for element in elements.iter().filter(|_| self == Kind::Text) {
                    match element {
                        Value::Unknown(unknown) => {
                            return Err(unknown.needed([b'a', b'1'].map(|c| Value::Int(c.into()))));
                        }
                        _ => self.check(element)?,
                    };
                }
                match tail {
                    Value::Unknown(unknown) => return Err(unknown.needed(Kind::List.samples())),
                    _ => self == Kind::Text || *tail == Value::Nil,
                }
            }
            (Kind::Boolean, _) => value.is_atom("true") || value.is_atom("false"),
            (Kind::Text, _)
            | (Kind::Int | Kind::IntOperand | Kind::Real | Kind::Operand, Value::Int(_))
            | (Kind::Float | Kind::Real | Kind::Operand, Value::Float(_))
            | (Kind::Atom, Value::Atom(_))
            | (Kind::Tuple, Value::Tuple(_))
            | (Kind::Map, Value::Map(_))
            | (Kind::Binary, Value::Bytes(_))
            | (Kind::List, Value::Nil) => true,
            _ => false,
        })
    }

    /// The values to try for an open input, the plainest first.
    pub fn samples(self) -> Vec<Value> {
        let open = |length| vec![Value::OPEN; length];
        match self {
            Kind::Any | Kind::Compared | Kind::Key => vec![Value::atom("a"), Value::atom("b")],
            Kind::Int | Kind::IntOperand | Kind::Real | Kind::Operand => [1, 0, 2].map(Value::Int).into(),
            Kind::Float => [1.0, -1.0, 0.01].map(Value::float).into(),
            Kind::Atom => vec![Value::atom("a")],
            Kind::Boolean => vec![true.into(), false.into()],
            Kind::Tuple => (1..=3).map(|size| Value::tuple(open(size))).collect(),
            Kind::Map => vec![Value::map([]), Value::map([(Value::atom("a"), Value::OPEN)])],
            Kind::Binary => vec![Value::bytes(b""), Value::bytes(b"a"), Value::bytes(b"1")],
            Kind::List => (0..=2).map(|length| Value::list(open(length), Value::Nil)).collect(),
            Kind::Text => vec![Value::string("a"), Value::string("1"), Value::Nil],
        }
    }

    /// Whether the built-in takes time in proportion to the argument.
    pub fn is_walked(self) -> bool {
        matches!(self, Kind::Compared | Kind::Key | Kind::Map | Kind::Binary | Kind::List | Kind::Text)
    }

    pub(super) fn error(self) -> &'static str {
        match self {
            Kind::IntOperand | Kind::Operand => "badarith",
            Kind::Map => "badmap",
            _ => "badarg",
        }
    }
}
