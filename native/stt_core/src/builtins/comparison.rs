//! Equality and the order of terms.

use std::cmp::Ordering;

use super::arithmetic::{INFINITY, Span};
use super::kinds::any;
use super::{Applied, Builtin, boolean_of, computes, narrow, truth};
use crate::grammar::{Grammar, Head, Production, Ty, Tys};
use crate::limits;

macro_rules! equality {
    ($name:literal, $equality:expr, $when_equal:literal) => {
        computes($name, &[any, any], |g, a| equal(g, a, $equality, $when_equal))
            .back(|g, a, result| narrow_equal(g, a, result, $equality, $when_equal))
    };
}

/// Every order is `args[lesser] < args[1 - lesser]`, or its negation.
macro_rules! order {
    ($name:literal, $lesser:literal, $when_less:literal) => {
        computes($name, &[any, any], |g, a| less(g, a[$lesser], a[1 - $lesser], $when_less))
            .back(|g, a, result| narrow_less(g, a, result, $lesser, $when_less))
    };
}

pub const MODELS: &[Builtin] = &[
    equality!("=:=", Equality::Exact, true),
    equality!("=/=", Equality::Exact, false),
    equality!("==", Equality::Numeric, true),
    equality!("/=", Equality::Numeric, false),
    order!("<", 0, true),
    order!(">=", 0, false),
    order!(">", 1, true),
    order!("=<", 1, false),
    computes("min", &[any, any], |g, a| Ok(extreme(g, a, true))),
    computes("max", &[any, any], |g, a| Ok(extreme(g, a, false))),
];

#[derive(Clone, Copy, PartialEq)]
pub enum Equality {
    Exact,
    /// `1 == 1.0`.
    Numeric,
}

/// Holds every term that is equal to one of `ty`. Funs of different origins may be: the compiler can share their code.
pub fn equals(g: &mut Grammar, ty: Ty, equality: Equality) -> Ty {
    if g.as_atom(ty).is_some() || ty == Ty::ANY || equality == Equality::Exact && g.closures_in(ty).is_empty() {
        return ty;
    }
    let is_opaque = g.is_on_cycle(ty) || g.weight(ty) > limits::INSPECTED_WEIGHT;
    let mut alike = Vec::new();
    for production in g.productions(ty).iter() {
        match production.head {
            Head::Int(_) if equality == Equality::Numeric => {
                alike.extend([production.clone(), Production::leaf(Head::Float)])
            }
            Head::Float if equality == Equality::Numeric => alike.extend_from_slice(&g.productions(Ty::NUMBER)),
            Head::Closure { arity, .. } => alike.push(Production::leaf(Head::AnyFun(Some(arity)))),
            Head::Map(_) => alike.extend_from_slice(&g.productions(Ty::MAP)),
            head => {
                let kids = production.kids.iter();
                let kids = kids.map(|&kid| {
                    if is_opaque && (g.is_on_cycle(kid) || g.weight(kid) > 1) {
                        Ty::ANY
                    } else {
                        equals(g, kid, equality)
                    }
                });
                alike.push(Production { head, kids: kids.collect() });
            }
        }
    }
    g.choice(alike)
}

pub fn are_identical(g: &Grammar, a: Ty, b: Ty) -> bool {
    a == b && g.is_singleton(a)
}

fn equal(g: &mut Grammar, args: &[Ty], equality: Equality, when_equal: bool) -> Applied {
    let (light, heavy) = if g.weight(args[0]) < g.weight(args[1]) { (args[0], args[1]) } else { (args[1], args[0]) };
    let alike = equals(g, light, equality);
    let (same, different) = (g.overlaps(heavy, alike), !are_identical(g, light, heavy));
    Ok(if when_equal { boolean_of(same, different) } else { boolean_of(different, same) })
}

fn narrow_equal(g: &mut Grammar, args: &mut [Ty], result: Ty, equality: Equality, when_equal: bool) {
    let Some(truth) = truth(g, result) else { return };
    for (this, other) in [(0, 1), (1, 0)] {
        if truth == when_equal {
            let alike = equals(g, args[other], equality);
            narrow(g, &mut args[this], alike);
        } else if g.is_singleton(args[other]) {
            args[this] = g.subtract(args[this], args[other]);
        }
    }
}

/// A place in the order of terms: the rank of a kind, and for numbers a value.
type Point = (u8, i128);

const NUMBERS: u8 = 0;

/// The least and the greatest place of the terms with this head.
fn extent(head: Head) -> (Point, Point) {
    let rank = match head {
        Head::Any | Head::Absent => return ((NUMBERS, -INFINITY), (u8::MAX, INFINITY)),
        Head::Int(range) => return ((NUMBERS, Span::of(range).0), (NUMBERS, Span::of(range).1)),
        Head::Float => NUMBERS,
        Head::AnyAtom | Head::Atom(_) => 1,
        Head::Reference => 2,
        Head::AnyFun(_) | Head::Closure { .. } | Head::ExternalFun { .. } => 3,
        Head::Port => 4,
        Head::Pid(_) => 5,
        Head::AnyTuple | Head::Tuple { .. } => 6,
        Head::Map(_) => 7,
        Head::Nil => 8,
        Head::Cons => 9,
        Head::Bits(_) => 10,
    };
    ((rank, -INFINITY), (rank, INFINITY))
}

fn bounds(g: &Grammar, ty: Ty) -> (Point, Point) {
    let nothing = ((u8::MAX, INFINITY), (NUMBERS, -INFINITY));
    g.productions(ty).iter().map(|p| extent(p.head)).fold(nothing, |all, one| (all.0.min(one.0), all.1.max(one.1)))
}

/// The order of two terms, which need be known only as far as their first difference.
fn exact_order(g: &Grammar, a: Ty, b: Ty) -> Option<Ordering> {
    if a == b {
        return g.is_singleton(a).then_some(Ordering::Equal);
    }
    let (left, right) = g.only(a).zip(g.only(b))?;
    match (left.head, right.head) {
        (Head::Atom(left), Head::Atom(right)) => Some(g.name(left).cmp(g.name(right))),
        (Head::Bits(left), Head::Bits(right)) => Some(g.exact_bytes(left)?.cmp(&g.exact_bytes(right)?)),
        (Head::Tuple { arity, .. }, Head::Tuple { arity: other, .. }) if arity != other => Some(arity.cmp(&other)),
        (Head::Tuple { .. }, Head::Tuple { .. }) | (Head::Cons, Head::Cons) => {
            let (a, b) = left.kids.iter().zip(&right.kids).find(|&(&a, &b)| a != b || !g.is_singleton(a))?;
            exact_order(g, *a, *b)
        }
        (left, right) if extent(left).1 < extent(right).0 => Some(Ordering::Less),
        (left, right) => (extent(left).0 > extent(right).1).then_some(Ordering::Greater),
    }
}

fn less(g: &mut Grammar, a: Ty, b: Ty, when_less: bool) -> Applied {
    let (left, right) = (bounds(g, a), bounds(g, b));
    let by_bounds = (left.0 < right.1, left.1 >= right.0);
    let (less, not_less) = exact_order(g, a, b).map_or(by_bounds, |order| (order.is_lt(), order.is_ge()));
    Ok(if when_less { boolean_of(less, not_less) } else { boolean_of(not_less, less) })
}

fn narrow_less(g: &mut Grammar, args: &mut [Ty], result: Ty, lesser: usize, when_less: bool) {
    let Some(truth) = truth(g, result) else { return };
    let (low, gap) = if truth == when_less { (lesser, 1) } else { (1 - lesser, 0) };
    (args[low], args[1 - low]) = ordered(g, args[low], args[1 - low], gap);
}

/// What is left of both when `low =< high`; a gap of 1 makes that strict.
fn ordered(g: &mut Grammar, low: Ty, high: Ty, gap: i128) -> (Ty, Ty) {
    let (floor, ceiling) = (bounds(g, low).0, bounds(g, high).1);
    let below = within(g, low, (NUMBERS, -INFINITY), (ceiling.0, ceiling.1 - gap));
    (below, within(g, high, (floor.0, floor.1 + gap), (u8::MAX, INFINITY)))
}

fn within(g: &mut Grammar, ty: Ty, floor: Point, ceiling: Point) -> Ty {
    let ty = if ceiling.0 == NUMBERS { g.meet(ty, Ty::NUMBER) } else { ty };
    let productions = g.productions(ty);
    let kept = productions.iter().filter_map(|production| {
        let (least, greatest) = extent(production.head);
        let (least, greatest) = (least.max(floor), greatest.min(ceiling));
        (least <= greatest).then(|| match production.head {
            Head::Int(_) => Production::leaf(Head::Int(Span(least.1, greatest.1).range())),
            _ => production.clone(),
        })
    });
    let kept: Vec<Production> = kept.collect();
    if kept == *productions { ty } else { g.choice(kept) }
}

fn extreme(g: &mut Grammar, args: &[Ty], is_least: bool) -> Ty {
    let orders = [ordered(g, args[0], args[1], 0), ordered(g, args[1], args[0], 0)];
    let winners: Tys = orders.into_iter().map(|(low, high)| if is_least { low } else { high }).collect();
    g.union_all(winners)
}
