//! Erlang's equalities and its order of terms.

use std::cmp::Ordering;
use std::mem::discriminant;

use super::Value::{Closure, Cons, Float, Fun, Int, Map, Pid, Reference, Tuple, Unknown};
use super::suggest::neighbours;
use super::{Stop, Value};

/// Up to here every integer is a float too.
const EXACT_FLOATS: u64 = 1 << 53;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Equality {
    /// `=:=`
    Exact,
    /// `==`
    Numeric,
}

pub(super) fn equal(a: &Value, b: &Value, equality: Equality) -> Result<bool, Stop> {
    match (a, b) {
        (Unknown(super::Unknown::Input(_)), _) if a == b => Ok(true),
        (Unknown(unknown), other) | (other, Unknown(unknown)) => Err(unknown.needed(neighbours(other))),
        (Int(_) | Float(_), Int(_) | Float(_)) if equality == Equality::Numeric => Ok(compare(a, b)?.is_eq()),
        // The releases disagree on `0.0 =:= -0.0`.
        (Float(x), Float(y)) if x != y && x.get() == y.get() => Err(Stop::Unmodelled),
        (Tuple(a), Tuple(b)) => Ok(a.len() == b.len() && all_equal(a.iter().zip(&**b), equality)?),
        (Cons(a), Cons(b)) => all_equal(a.iter().zip(&**b), equality),
        (Map(a), Map(b)) => Ok(a.keys().eq(b.keys()) && all_equal(a.values().zip(b.values()), equality)?),
        (Closure(..) | Fun(_), Closure(..) | Fun(_)) => Err(Stop::Unmodelled),
        _ => Ok(a == b),
    }
}

fn all_equal<'v>(mut pairs: impl Iterator<Item = (&'v Value, &'v Value)>, equality: Equality) -> Result<bool, Stop> {
    pairs.try_fold(true, |so_far, (a, b)| Ok(so_far && equal(a, b, equality)?))
}

pub(super) fn compare(a: &Value, b: &Value) -> Result<Ordering, Stop> {
    let in_turn = |first: Ordering, a: &[Value], b: &[Value]| {
        a.iter().zip(b).try_fold(first, |order, (a, b)| if order.is_eq() { compare(a, b) } else { Ok(order) })
    };
    let exactly = |value: i64| (value.unsigned_abs() <= EXACT_FLOATS).then_some(value as f64);
    let floats = |a: Option<f64>, b: Option<f64>| a.zip(b).and_then(|(a, b)| a.partial_cmp(&b)).ok_or(Stop::Unmodelled);
    match (a, b) {
        (Unknown(super::Unknown::Input(_)), _) if a == b => Ok(Ordering::Equal),
        (Unknown(unknown), other) | (other, Unknown(unknown)) => Err(unknown.needed(neighbours(other))),
        (Float(a), Float(b)) => floats(Some(a.get()), Some(b.get())),
        (Int(a), Float(b)) => floats(exactly(*a), Some(b.get())),
        (Float(a), Int(b)) => floats(Some(a.get()), exactly(*b)),
        (Closure(..) | Fun(_), Closure(..) | Fun(_)) => Err(Stop::Unmodelled),
        _ if discriminant(a) != discriminant(b) => Ok(a.cmp(b)),
        (Tuple(a), Tuple(b)) => in_turn(a.len().cmp(&b.len()), a, b),
        (Cons(a), Cons(b)) => in_turn(Ordering::Equal, &a[..], &b[..]),
        (Map(a), Map(b)) if a.len() != b.len() => Ok(a.len().cmp(&b.len())),
        (Map(_) | Pid(_) | Reference(_), _) if !equal(a, b, Equality::Exact)? => Err(Stop::Unmodelled),
        _ => Ok(a.cmp(b)),
    }
}
