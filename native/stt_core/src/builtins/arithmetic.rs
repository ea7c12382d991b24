//! Arithmetic, on ranges of integers. Of a float nothing is known but that it is one.

use smallvec::SmallVec;

use super::kinds::{float, int, number};
use super::{Applied, Builtin, Forward, Kind, computes, gives, narrow, reject};
use crate::grammar::{Grammar, Head, Range, Ty};
use crate::{Code, limits};

const fn operator(name: &'static str, domain: &'static [Kind], forward: Forward) -> Builtin {
    computes(name, domain, forward).fails(Code::Badarith)
}

const fn math(path: &'static str) -> Builtin {
    gives(path, &[number], float)
}

pub const MODELS: &[Builtin] = &[
    operator("+", &[number, number], |g, a| mixed(g, a, |x, y| Span(x.0 + y.0, x.1 + y.1))).back(keep_integers),
    operator("-", &[number, number], |g, a| mixed(g, a, |x, y| Span(x.0 - y.1, x.1 - y.0))).back(keep_integers),
    operator("*", &[number, number], |g, a| mixed(g, a, |x, y| corners(x, y, i128::saturating_mul)))
        .back(keep_integers),
    operator("/", &[number, number], |g, a| divisor(g, a[1]).map(|_| Ty::FLOAT)).back(drop_zero),
    operator("div", &[int, int], |g, a| divide(g, a, quotient)).back(drop_zero),
    operator("rem", &[int, int], |g, a| divide(g, a, remainder)).back(drop_zero),
    operator("+", &[number], |_, a| Ok(a[0])).back(|g, a, result| narrow(g, &mut a[0], result)),
    operator("-", &[number], |g, a| mixed(g, &[a[0]; 2], |x, _| Span(-x.1, -x.0))).back(keep_integers),
    operator("bnot", &[int], |g, a| mixed(g, &[a[0]; 2], |x, _| Span(-x.1 - 1, -x.0 - 1))),
    operator("band", &[int, int], |g, a| mixed(g, a, and)),
    operator("bor", &[int, int], |g, a| mixed(g, a, |x, y| or(x, y, |x, y| x | y))),
    operator("bxor", &[int, int], |g, a| mixed(g, a, |x, y| or(x, y, |x, y| x ^ y))),
    operator("bsl", &[int, int], |g, a| mixed(g, a, shift_left)),
    operator("bsr", &[int, int], |g, a| mixed(g, a, |x, y| shift_left(x, Span(-y.1, -y.0)))),
    computes("abs", &[number], |g, a| mixed(g, &[a[0]; 2], |x, _| Span(x.0.max(-x.1).max(0), x.1.max(-x.0))))
        .back(keep_integers),
    computes("trunc", &[number], rounded),
    computes("round", &[number], rounded),
    computes("floor", &[number], rounded),
    computes("ceil", &[number], rounded),
    gives("float", &[number], float),
    gives("math:pow", &[number, number], float),
    gives("math:atan2", &[number, number], float),
    gives("math:fmod", &[number, number], float),
    math("math:ceil"),
    math("math:floor"),
    math("math:sqrt"),
    math("math:exp"),
    math("math:log"),
    math("math:log2"),
    math("math:log10"),
    math("math:sin"),
    math("math:cos"),
    math("math:tan"),
    math("math:asin"),
    math("math:acos"),
    math("math:atan"),
];

/// So far beyond `i64` that no operation with a finite bound brings it back, yet two of them can be added.
pub const INFINITY: i128 = 1 << 125;

/// A range whose open ends are [`INFINITY`].
#[derive(Clone, Copy)]
pub struct Span(pub i128, pub i128);

impl Span {
    pub const ALL: Span = Span(-INFINITY, INFINITY);

    pub fn of(range: Range) -> Span {
        let bound = |bound: i64, open: i64, infinity: i128| if bound == open { infinity } else { bound.into() };
        Span(bound(range.low, i64::MIN, -INFINITY), bound(range.high, i64::MAX, INFINITY))
    }

    pub fn range(self) -> Range {
        let clamp = |bound: i128| bound.clamp(i64::MIN.into(), i64::MAX.into()) as i64;
        Range { low: clamp(self.0), high: clamp(self.1) }
    }

    fn value(self) -> Option<i128> {
        (self.0 == self.1).then_some(self.0)
    }
}

fn spans(g: &Grammar, ty: Ty) -> SmallVec<[Span; 4]> {
    let productions = g.productions(ty);
    let ranges = productions.iter().filter_map(|p| if let Head::Int(range) = p.head { Some(range) } else { None });
    if productions.len() > limits::RANGE_PAIRS {
        g.int_hull(ty).map(Span::of).into_iter().collect()
    } else {
        ranges.map(Span::of).collect()
    }
}

/// An operation that gives an integer for two integers, and else a float.
fn mixed(g: &mut Grammar, args: &[Ty], operation: fn(Span, Span) -> Span) -> Applied {
    let (left, right) = (spans(g, args[0]), spans(g, args[1]));
    let mut ranges: SmallVec<[Range; 4]> =
        left.iter().flat_map(|&x| right.iter().map(move |&y| operation(x, y).range())).collect();
    if ranges.len() > limits::RANGE_PAIRS {
        ranges = ranges.into_iter().reduce(Range::hull).into_iter().collect();
    }
    let mut results: SmallVec<[Ty; 4]> = ranges.into_iter().map(|range| g.range(range)).collect();
    results.extend(args.iter().any(|&arg| g.overlaps(arg, Ty::FLOAT)).then_some(Ty::FLOAT));
    Ok(g.union_all(results))
}

fn corners(x: Span, y: Span, operation: fn(i128, i128) -> i128) -> Span {
    let values = [operation(x.0, y.0), operation(x.0, y.1), operation(x.1, y.0), operation(x.1, y.1)];
    values.into_iter().fold(Span(i128::MAX, i128::MIN), |span, value| Span(span.0.min(value), span.1.max(value)))
}

fn divisor(g: &mut Grammar, ty: Ty) -> Applied {
    let zero = g.int(0);
    match g.subtract(ty, zero) {
        Ty::EMPTY => reject(Code::Badarith, 1, "the divisor is zero"),
        others => Ok(others),
    }
}

fn divide(g: &mut Grammar, args: &[Ty], operation: fn(Span, Span) -> Span) -> Applied {
    let divisor = divisor(g, args[1])?;
    mixed(g, &[args[0], divisor], operation)
}

fn quotient(x: Span, y: Span) -> Span {
    if y.0 <= 0 && y.1 >= 0 {
        return Span::ALL;
    }
    corners(x, y, |x, y| if x.abs() == INFINITY { x * y.signum() } else { x / y })
}

fn remainder(x: Span, y: Span) -> Span {
    if let Some(value) = x.value().zip(y.value()).and_then(|(x, y)| x.checked_rem(y)) {
        return Span(value, value);
    }
    let largest = y.0.abs().max(y.1.abs()) - 1;
    Span(x.0.clamp(-largest, 0), x.1.clamp(0, largest))
}

fn and(x: Span, y: Span) -> Span {
    match x.value().zip(y.value()) {
        Some((x, y)) => Span(x & y, x & y),
        None => [x, y].iter().filter(|mask| mask.0 >= 0).map(|mask| mask.1).min().map_or(Span::ALL, |top| Span(0, top)),
    }
}

fn or(x: Span, y: Span, operation: fn(i128, i128) -> i128) -> Span {
    match x.value().zip(y.value()) {
        Some((x, y)) => Span(operation(x, y), operation(x, y)),
        None if x.0 >= 0 && y.0 >= 0 => Span(0, (x.1.max(y.1) as u128 + 1).next_power_of_two() as i128 - 1),
        None => Span::ALL,
    }
}

fn shift_left(x: Span, by: Span) -> Span {
    corners(x, by, |x, by| match by {
        _ if x.abs() == INFINITY => x,
        ..0 => x >> (-by).min(127),
        _ => x.saturating_mul(1 << by.min(126)),
    })
}

fn rounded(g: &mut Grammar, args: &[Ty]) -> Applied {
    Ok(if g.overlaps(args[0], Ty::FLOAT) { Ty::INT } else { args[0] })
}

fn keep_integers(g: &mut Grammar, args: &mut [Ty], result: Ty) {
    if !g.overlaps(result, Ty::FLOAT) {
        args.iter_mut().for_each(|arg| narrow(g, arg, Ty::INT));
    }
}

fn drop_zero(g: &mut Grammar, args: &mut [Ty], _: Ty) {
    args[1] = divisor(g, args[1]).unwrap_or(Ty::EMPTY);
}
