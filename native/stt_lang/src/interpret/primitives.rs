//! The few functions of `erlang` that the interpreter knows.

use std::mem::discriminant;

use super::{Outcome, Stop, Value};

pub(super) fn call(name: &str, args: &[Value]) -> Outcome {
    let (truth, falsity) = (Value::from(true), Value::from(false));
    let integer = |value: Option<i64>| value.map(Value::Int).ok_or(Stop::Unmodelled);
    match (name, args) {
        ("throw" | "exit" | "error", [reason]) => Err(Stop::Raised { class: name.into(), reason: reason.clone() }),
        ("+", [Value::Int(a), Value::Int(b)]) => integer(a.checked_add(*b)),
        ("-", [Value::Int(a), Value::Int(b)]) => integer(a.checked_sub(*b)),
        ("*", [Value::Int(a), Value::Int(b)]) => integer(a.checked_mul(*b)),
        ("+" | "-" | "*", [_, _]) => Err(Stop::error("badarith")),
        ("=:=" | "==", [a, b]) => Ok((a == b).into()),
        ("=/=" | "/=", [a, b]) => Ok((a != b).into()),
        // Within a kind of compound term, the derived order is not Erlang's.
        ("<" | ">" | "=<" | ">=", [a, b])
            if matches!(a, Value::Int(_) | Value::Atom(_)) || discriminant(a) != discriminant(b) =>
        {
            Ok(if a == b { name.contains('=') } else { (a < b) == name.contains('<') }.into())
        }
        ("is_atom", [value]) => Ok(matches!(value, Value::Atom(_)).into()),
        ("is_integer" | "is_number", [value]) => Ok(matches!(value, Value::Int(_)).into()),
        ("is_tuple", [value]) => Ok(matches!(value, Value::Tuple(_)).into()),
        ("is_map", [value]) => Ok(matches!(value, Value::Map(_)).into()),
        ("is_list", [value]) => Ok(matches!(value, Value::Nil | Value::Cons(_)).into()),
        ("is_function", [value]) => Ok(matches!(value, Value::Closure(..)).into()),
        ("not", [value]) if *value == truth || *value == falsity => Ok((*value == falsity).into()),
        ("hd", [Value::Cons(cell)]) => Ok(cell[0].clone()),
        ("tl", [Value::Cons(cell)]) => Ok(cell[1].clone()),
        ("element", [Value::Int(index), Value::Tuple(elements)]) if (1..=elements.len() as i64).contains(index) => {
            Ok(elements[*index as usize - 1].clone())
        }
        ("tuple_size", [Value::Tuple(elements)]) => Ok(Value::Int(elements.len() as i64)),
        ("length", [list]) => {
            let tails = std::iter::successors(Some(list), |list| match list {
                Value::Cons(cell) => Some(&cell[1]),
                _ => None,
            });
            match (0..).zip(tails).last() {
                Some((length, Value::Nil)) => Ok(Value::Int(length)),
                _ => Err(Stop::error("badarg")),
            }
        }
        ("not" | "hd" | "tl" | "tuple_size", [_]) | ("element", [_, _]) => Err(Stop::error("badarg")),
        _ => Err(Stop::Unmodelled),
    }
}
