//! Arithmetic. An integer beyond 64 bits is a hidden value.

use super::Kind::{IntOperand, Operand, Real};
use super::{Builtin, builtin};
use crate::interpret::{Outcome, Stop, Value};

const OPERANDS: &[super::Kind] = &[Operand, Operand];
const INTEGERS: &[super::Kind] = &[IntOperand, IntOperand];

pub const ALL: &[Builtin] = &[
    builtin("+", OPERANDS, |a| arithmetic(a, i64::checked_add, |x, y| x + y)),
    builtin("-", OPERANDS, |a| arithmetic(a, i64::checked_sub, |x, y| x - y)),
    builtin("*", OPERANDS, |a| arithmetic(a, i64::checked_mul, |x, y| x * y)),
    builtin("/", OPERANDS, |a| float(real(&a[0]) / real(&a[1]))),
    builtin("+", &[Operand], |a| Ok(a[0].clone())),
    builtin("-", &[Operand], |a| unary(&a[0], i64::checked_neg, |x| -x)),
    builtin("div", INTEGERS, |a| division(a, i64::checked_div)),
    builtin("rem", INTEGERS, |a| division(a, i64::checked_rem)),
    builtin("band", INTEGERS, |a| Ok(Value::Int(a[0].int() & a[1].int()))),
    builtin("bor", INTEGERS, |a| Ok(Value::Int(a[0].int() | a[1].int()))),
    builtin("bxor", INTEGERS, |a| Ok(Value::Int(a[0].int() ^ a[1].int()))),
    builtin("bnot", &[IntOperand], |a| Ok(Value::Int(!a[0].int()))),
    builtin("bsl", INTEGERS, |a| shift(a[0].int(), a[1].int())),
    builtin("bsr", INTEGERS, |a| shift(a[0].int(), a[1].int().saturating_neg())),
    builtin("abs", &[Real], |a| match real(&a[0]) {
        // The releases disagree on the sign of `abs(-0.0)`.
        zero if zero == 0.0 && zero.is_sign_negative() => Err(Stop::Unmodelled),
        _ => unary(&a[0], i64::checked_abs, f64::abs),
    }),
    builtin("float", &[Real], |a| float(real(&a[0]))),
    builtin("round", &[Real], |a| whole(&a[0], f64::round)),
    builtin("trunc", &[Real], |a| whole(&a[0], f64::trunc)),
    builtin("floor", &[Real], |a| whole(&a[0], f64::floor)),
    builtin("ceil", &[Real], |a| whole(&a[0], f64::ceil)),
    builtin("math:floor", &[Real], |a| float(real(&a[0]).floor())),
    builtin("math:ceil", &[Real], |a| float(real(&a[0]).ceil())),
    builtin("math:sqrt", &[Real], |a| float(real(&a[0]).sqrt())),
    builtin("math:pow", &[Real, Real], |a| float(real(&a[0]).powf(real(&a[1])))),
    builtin("math:log", &[Real], |a| float(real(&a[0]).ln())),
    builtin("math:log10", &[Real], |a| float(real(&a[0]).log10())),
];

fn real(number: &Value) -> f64 {
    if let Value::Float(value) = number { value.get() } else { number.int() as f64 }
}

fn float(value: f64) -> Outcome {
    if value.is_finite() { Ok(Value::float(value)) } else { Err(Stop::error("badarith")) }
}

fn integer(value: Option<i64>) -> Outcome {
    Ok(value.map_or(Value::HIDDEN, Value::Int))
}

fn arithmetic(args: &[Value], exact: fn(i64, i64) -> Option<i64>, inexact: fn(f64, f64) -> f64) -> Outcome {
    match args {
        [Value::Int(a), Value::Int(b)] => integer(exact(*a, *b)),
        _ => float(inexact(real(&args[0]), real(&args[1]))),
    }
}

fn unary(number: &Value, exact: fn(i64) -> Option<i64>, inexact: fn(f64) -> f64) -> Outcome {
    if let Value::Int(value) = number { integer(exact(*value)) } else { float(inexact(real(number))) }
}

fn division(args: &[Value], divide: fn(i64, i64) -> Option<i64>) -> Outcome {
    if args[1].int() == 0 { Err(Stop::error("badarith")) } else { integer(divide(args[0].int(), args[1].int())) }
}

fn shift(value: i64, left: i64) -> Outcome {
    match left {
        ..0 => Ok(Value::Int(value >> left.unsigned_abs().min(63))),
        0..63 => integer(value.checked_mul(1 << left)),
        _ => Err(Stop::Unmodelled),
    }
}

fn whole(number: &Value, round: fn(f64) -> f64) -> Outcome {
    let Value::Float(value) = number else { return Ok(number.clone()) };
    integer(i64::try_from(round(value.get()) as i128).ok())
}
