//! Type tests and the strict boolean operators.

use super::kinds::*;
use super::{Applied, Builtin, Rule, boolean_of, computes, gives, truth};
use crate::grammar::{Grammar, Head, Ty};
use crate::limits;

const fn tests(name: &'static str, kind: Kind) -> Builtin {
    Builtin::new(name, &[any], Rule::Tests(kind))
}

macro_rules! connective {
    ($name:literal, $table:expr) => {
        computes($name, &[boolean, boolean], |g, a| connect(g, a, $table))
            .back(|g, a, result| narrow_connected(g, a, result, $table))
    };
}

pub const MODELS: &[Builtin] = &[
    tests("is_atom", atom),
    tests("is_binary", binary),
    tests("is_bitstring", bitstring),
    tests("is_boolean", boolean),
    tests("is_float", float),
    tests("is_function", fun),
    tests("is_integer", int),
    tests("is_list", nil_or_cons),
    tests("is_map", map),
    tests("is_number", number),
    tests("is_pid", pid),
    tests("is_port", port),
    tests("is_reference", reference),
    tests("is_tuple", tuple),
    computes("is_function", &[any, natural], |g, a| test_if_known(g, a, funs, Ty::FUN))
        .back(|g, a, result| narrow_if_known(g, a, result, funs, Ty::FUN)),
    // From OTP 29 these two also test for native records, which are no tuples and are named by two atoms.
    gives("is_record", &[any, atom], boolean),
    computes("is_record", &[any, atom, any], |g, a| test_if_known(g, a, records, Ty::ANY))
        .back(|g, a, result| narrow_if_known(g, a, result, records, Ty::ANY)),
    computes("not", &[boolean], |g, a| Ok(negated(g, a[0]))).back(|g, a, result| {
        let wanted = negated(g, result);
        super::narrow(g, &mut a[0], wanted);
    }),
    connective!("and", |x, y| x && y),
    connective!("or", |x, y| x || y),
    connective!("xor", |x, y| x != y),
];

pub fn test(g: &mut Grammar, value: Ty, kind: Ty) -> Ty {
    boolean_of(g.overlaps(value, kind), !g.is_subset(value, kind))
}

pub fn narrow_by_test(g: &mut Grammar, value: &mut Ty, kind: Ty, result: Ty) {
    match truth(g, result) {
        Some(true) => *value = g.meet(*value, kind),
        Some(false) => *value = g.subtract(*value, kind),
        None => {}
    }
}

/// Exactly the terms that pass a test, if its other arguments are known.
type Passing = fn(&mut Grammar, &[Ty]) -> Option<Ty>;

fn funs(g: &mut Grammar, args: &[Ty]) -> Option<Ty> {
    let arity = u32::try_from(g.as_int(args[1])?).ok()?;
    Some(g.leaf(Head::AnyFun(Some(arity))))
}

fn records(g: &mut Grammar, args: &[Ty]) -> Option<Ty> {
    g.as_atom(args[1])?;
    let size = g.as_int(args[2]).filter(|size| (1..=limits::SPELLED_ARITY).contains(size))?;
    let mut elements = vec![Ty::ANY; size as usize];
    elements[0] = args[1];
    Some(g.tuple(&elements))
}

fn test_if_known(g: &mut Grammar, args: &[Ty], passing: Passing, at_most: Ty) -> Applied {
    Ok(match passing(g, args) {
        Some(kind) => test(g, args[0], kind),
        None => boolean_of(g.overlaps(args[0], at_most), true),
    })
}

fn narrow_if_known(g: &mut Grammar, args: &mut [Ty], result: Ty, passing: Passing, at_most: Ty) {
    match passing(g, args) {
        Some(kind) => narrow_by_test(g, &mut args[0], kind, result),
        None if truth(g, result) == Some(true) => args[0] = g.meet(args[0], at_most),
        None => {}
    }
}

fn negated(g: &mut Grammar, ty: Ty) -> Ty {
    boolean_of(g.overlaps(ty, Ty::FALSE), g.overlaps(ty, Ty::TRUE))
}

/// The rows of a truth table, as two operands and a result, that these types allow.
fn rows(g: &mut Grammar, allowed: [Ty; 3], table: fn(bool, bool) -> bool) -> [Ty; 3] {
    let mut columns = [Ty::EMPTY; 3];
    for (x, y) in [(false, false), (false, true), (true, false), (true, true)] {
        let row = [x, y, table(x, y)].map(|value| boolean_of(value, !value));
        if row.iter().zip(allowed).all(|(&value, allowed)| g.overlaps(value, allowed)) {
            columns = [0, 1, 2].map(|column| g.union(columns[column], row[column]));
        }
    }
    columns
}

fn connect(g: &mut Grammar, args: &[Ty], table: fn(bool, bool) -> bool) -> Applied {
    Ok(rows(g, [args[0], args[1], Ty::BOOL], table)[2])
}

fn narrow_connected(g: &mut Grammar, args: &mut [Ty], result: Ty, table: fn(bool, bool) -> bool) {
    [args[0], args[1], _] = rows(g, [args[0], args[1], result], table);
}
