//! Concrete terms, and their membership in a type, decided without the grammar's own operations.

use std::fmt;

use crate::grammar::{Grammar, Head, Production, Ty};

#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    Int(i128),
    Float(f64),
    Atom(String),
    Tuple(Vec<Value>),
    Map(Vec<(Value, Value)>),
    Nil,
    Cons(Box<[Value; 2]>),
    /// Whole bytes, and a number of further bits.
    Bits(Vec<u8>, u32),
    Fun(String, String, u32),
    Pid,
    Port,
    Reference,
}

fn joined<T>(items: &[T], show: impl Fn(&T) -> String) -> String {
    items.iter().map(show).collect::<Vec<_>>().join(",")
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Value::Int(value) => write!(f, "{value}"),
            Value::Float(value) => write!(f, "{value:?}"),
            Value::Atom(name) => write!(f, "'{name}'"),
            Value::Tuple(elements) => write!(f, "{{{}}}", joined(elements, Value::to_string)),
            Value::Map(entries) => write!(f, "#{{{}}}", joined(entries, |(key, value)| format!("{key} => {value}"))),
            Value::Nil => write!(f, "[]"),
            Value::Cons(cell) => write!(f, "[{}|{}]", cell[0], cell[1]),
            Value::Bits(bytes, extra) => write!(f, "<< <<{}>>/binary, 0:{extra}>>", joined(bytes, u8::to_string)),
            Value::Fun(module, name, arity) => write!(f, "fun '{module}':'{name}'/{arity}"),
            Value::Pid => write!(f, "Pid"),
            Value::Port => write!(f, "Port"),
            Value::Reference => write!(f, "Ref"),
        }
    }
}

type Words<'a> = std::str::SplitWhitespace<'a>;

fn number(words: &mut Words) -> i128 {
    words.next().and_then(|word| word.parse().ok()).expect("a number")
}

fn counted<T>(words: &mut Words, item: impl Fn(&mut Words) -> T) -> Vec<T> {
    (0..number(words)).map(|_| item(words)).collect()
}

impl Value {
    pub fn list(elements: Vec<Value>, tail: Value) -> Value {
        elements.into_iter().rev().fold(tail, |tail, head| Value::Cons(Box::new([head, tail])))
    }

    pub fn string(text: &str) -> Value {
        Value::list(text.chars().map(|c| Value::Int(c as i128)).collect(), Value::Nil)
    }

    /// Reads what the oracle prints.
    pub fn read(words: &mut Words) -> Value {
        match words.next().expect("a term") {
            "int" => Value::Int(number(words)),
            "float" => Value::Float(0.5),
            "atom" => Value::Atom(counted(words, |w| char::from_u32(number(w) as u32)).into_iter().flatten().collect()),
            "tuple" => Value::Tuple(counted(words, Value::read)),
            "map" => Value::Map(counted(words, |words| (Value::read(words), Value::read(words)))),
            "nil" => Value::Nil,
            "cons" => Value::Cons(Box::new([Value::read(words), Value::read(words)])),
            "bits" => Value::Bits(counted(words, |words| number(words) as u8), number(words) as u32),
            "fun" => match [Value::read(words), Value::read(words), Value::read(words)] {
                [Value::Atom(module), Value::Atom(name), Value::Int(arity)] => Value::Fun(module, name, arity as u32),
                other => panic!("not a fun: {other:?}"),
            },
            "pid" => Value::Pid,
            "port" => Value::Port,
            "ref" => Value::Reference,
            other => panic!("not a term: {other}"),
        }
    }

    pub fn is_in(&self, g: &Grammar, ty: Ty) -> bool {
        g.productions(ty).iter().any(|production| self.is_derived(g, production))
    }

    fn is_derived(&self, g: &Grammar, production: &Production) -> bool {
        let all_in = |parts: &[Value]| {
            parts.len() == production.kids.len() && parts.iter().zip(&production.kids).all(|(v, &ty)| v.is_in(g, ty))
        };
        match (self, production.head) {
            (_, Head::Any)
            | (Value::Float(_), Head::Float)
            | (Value::Atom(_), Head::AnyAtom)
            | (Value::Tuple(_), Head::AnyTuple)
            | (Value::Nil, Head::Nil)
            | (Value::Pid, Head::Pid(None))
            | (Value::Port, Head::Port)
            | (Value::Reference, Head::Reference) => true,
            (&Value::Int(value), Head::Int(range)) => (range.low..=range.high).contains(&saturated(value)),
            (Value::Atom(name), Head::Atom(symbol)) => g.name(symbol) == name,
            (Value::Tuple(elements), Head::Tuple { .. }) => all_in(elements),
            (Value::Cons(cell), Head::Cons) => all_in(&**cell),
            (Value::Bits(bytes, extra), Head::Bits(bits)) => {
                bits.allows_size(bytes.len() as u32 * 8 + extra) && bytes.starts_with(&g.prefix(bits))
            }
            (Value::Fun(.., arity), Head::AnyFun(wanted)) => wanted.is_none_or(|wanted| wanted == *arity),
            (Value::Fun(m, f, a), Head::ExternalFun { module, function, arity }) => {
                g.name(module) == m && g.name(function) == f && arity == *a
            }
            (Value::Map(entries), Head::Map(_)) => {
                let (fields, rest) = g.map_parts(production);
                let field_of = |key: &Value| fields.iter().find(|field| key.is_in(g, field.0)).map_or(rest, |f| f.1);
                let is_optional = |field: Ty| g.productions(field).iter().any(|p| p.head == Head::Absent);
                entries.iter().all(|(key, value)| value.is_in(g, field_of(key)))
                    && fields
                        .iter()
                        .all(|&(key, field)| is_optional(field) || entries.iter().any(|e| e.0.is_in(g, key)))
            }
            _ => false,
        }
    }
}

pub fn saturated(value: i128) -> i64 {
    value.clamp(i64::MIN.into(), i64::MAX.into()) as i64
}
