//! Tests, comparisons, booleans, exceptions and hashes.

use std::cmp::Ordering;

use super::Kind::{self, Any, Atom, Boolean, Compared, Int, Key};
use super::{Builtin, badarg, builtin};
use crate::interpret::calls::constant_fun;
use crate::interpret::order::Equality::{Exact, Numeric};
use crate::interpret::order::{compare, equal};
use crate::interpret::{Outcome, Stop, Value};

const TWO: &[Kind] = &[Compared, Compared];

pub const ALL: &[Builtin] = &[
    builtin("=:=", TWO, |a| Ok(equal(&a[0], &a[1], Exact)?.into())),
    builtin("=/=", TWO, |a| Ok((!equal(&a[0], &a[1], Exact)?).into())),
    builtin("==", TWO, |a| Ok(equal(&a[0], &a[1], Numeric)?.into())),
    builtin("/=", TWO, |a| Ok((!equal(&a[0], &a[1], Numeric)?).into())),
    builtin("<", TWO, |a| ordered(a, Ordering::is_lt)),
    builtin(">", TWO, |a| ordered(a, Ordering::is_gt)),
    builtin("=<", TWO, |a| ordered(a, Ordering::is_le)),
    builtin(">=", TWO, |a| ordered(a, Ordering::is_ge)),
    builtin("min", TWO, |a| Ok(a[usize::from(compare(&a[0], &a[1])?.is_gt())].clone())),
    builtin("max", TWO, |a| Ok(a[usize::from(compare(&a[0], &a[1])?.is_lt())].clone())),
    builtin("not", &[Boolean], |a| Ok(a[0].is_atom("false").into())),
    builtin("and", &[Boolean, Boolean], |a| Ok(a.iter().all(|side| side.is_atom("true")).into())),
    builtin("or", &[Boolean, Boolean], |a| Ok(a.iter().any(|side| side.is_atom("true")).into())),
    builtin("xor", &[Boolean, Boolean], |a| Ok((a[0] != a[1]).into())),
    builtin("is_atom", &[Any], |a| is(&a[0], Atom)),
    builtin("is_boolean", &[Any], |a| is(&a[0], Boolean)),
    builtin("is_integer", &[Any], |a| is(&a[0], Int)),
    builtin("is_float", &[Any], |a| is(&a[0], Kind::Float)),
    builtin("is_number", &[Any], |a| is(&a[0], Kind::Real)),
    builtin("is_tuple", &[Any], |a| is(&a[0], Kind::Tuple)),
    builtin("is_map", &[Any], |a| is(&a[0], Kind::Map)),
    builtin("is_binary", &[Any], |a| is(&a[0], Kind::Binary)),
    builtin("is_bitstring", &[Any], |a| is(&a[0], Kind::Binary)),
    builtin("is_list", &[Any], |a| {
        let samples = || vec![Value::Nil, Value::list(vec![Value::OPEN], Value::OPEN)];
        test(&a[0], matches!(a[0], Value::Nil | Value::Cons(_)), samples)
    }),
    builtin("is_function", &[Any], |a| {
        test(&a[0], matches!(a[0], Value::Closure(..) | Value::Fun(_)), || (0..=3).map(constant_fun).collect())
    }),
    builtin("is_pid", &[Any], |a| test(&a[0], matches!(a[0], Value::Pid(_)), || vec![Value::Pid(0)])),
    builtin("is_reference", &[Any], |a| test(&a[0], matches!(a[0], Value::Reference(_)), Vec::new)),
    builtin("is_port", &[Any], |a| test(&a[0], false, Vec::new)),
    builtin("is_record", &[Any, Atom, Int], is_record),
    builtin("throw", &[Any], |a| raise("throw", &a[0])),
    builtin("exit", &[Any], |a| raise("exit", &a[0])),
    builtin("error", &[Any], |a| raise("error", &a[0])),
    builtin("error", &[Any, Any], |a| raise("error", &a[0])),
    builtin("error", &[Any, Any, Any], |a| raise("error", &a[0])),
    builtin("phash", &[Key, Int], phash),
];

fn ordered(args: &[Value], holds: fn(Ordering) -> bool) -> Outcome {
    Ok(holds(compare(&args[0], &args[1])?).into())
}

fn is(value: &Value, kind: Kind) -> Outcome {
    test(value, kind.check(value) == Ok(true), || kind.samples())
}

/// An open input is tried with the samples, and with the kinds that a later clause is likely to ask for.
fn test(value: &Value, holds: bool, samples: impl FnOnce() -> Vec<Value>) -> Outcome {
    let Value::Unknown(unknown) = value else { return Ok(holds.into()) };
    let others = [Value::Int(1), Value::atom("a"), Value::bytes(b"a"), Value::list(vec![Value::OPEN], Value::OPEN)];
    Err(unknown.needed(samples().into_iter().chain(others)))
}

fn is_record(args: &[Value]) -> Outcome {
    let size @ 1..=255 = args[2].int() else { return Err(Stop::Unmodelled) };
    let elements = args[0].elements();
    let holds = elements.len() as i64 == size && equal(&elements[0], &args[1], Exact)?;
    test(&args[0], holds, || vec![Value::constructor(args[1].name(), vec![Value::OPEN; size as usize - 1])])
}

fn raise(class: &str, reason: &Value) -> Outcome {
    Err(Stop::Raised { class: class.into(), reason: reason.clone() })
}

/// The hash of `dict` and `sets`, which is the same in every release: here for plain atoms and small naturals.
fn phash(args: &[Value]) -> Outcome {
    let range = u32::try_from(args[1].int()).map_err(|_| Stop::Unmodelled)?;
    let hash = match &args[0] {
        _ if range == 0 => return Err(badarg()),
        Value::Int(value @ 0..=0xFFFF_FFFF) => {
            let step = |hash: u32, byte| hash.wrapping_mul(268_439_161).wrapping_add(u32::from(byte));
            (*value as u32).to_le_bytes().into_iter().fold(0, step).wrapping_mul(268_435_459)
        }
        Value::Atom(name) if name.is_ascii() => name.bytes().fold(0_u32, |hash, byte| {
            let hash = (hash << 4).wrapping_add(byte.into());
            (hash ^ (hash >> 24 & 0xF0)) & 0x0FFF_FFFF
        }),
        _ => return Err(Stop::Unmodelled),
    };
    Ok(Value::Int(i64::from(hash % range) + 1))
}
