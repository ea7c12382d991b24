//! Lists. A search can succeed before it meets an improper tail, so only a miss needs a proper list.

use super::comparison::{Equality, are_identical, equals};
use super::kinds::*;
use super::{Applied, Builtin, boolean_of, computes, expect, narrow, truth, tuples};
use crate::grammar::{Grammar, Head, Range, Ty, Tys};
use crate::{Code, limits};

pub const MODELS: &[Builtin] = &[
    computes("hd", &[cons], |g, a| Ok(g.uncons(a[0]).0)).back(|g, a, result| narrow_cell(g, a, result, Ty::ANY)),
    computes("tl", &[cons], |g, a| Ok(g.uncons(a[0]).1)).back(|g, a, result| narrow_cell(g, a, Ty::ANY, result)),
    computes("length", &[list], |g, a| Ok(lengths(g, a[0]))).back(narrow_length),
    computes("++", &[list, any], |g, a| Ok(g.append(a[0], a[1]))).back(before_append),
    computes("append", &[list, any], |g, a| Ok(g.append(a[0], a[1]))).back(before_append),
    computes("--", &[list, list], subtract),
    computes("subtract", &[list, list], subtract),
    computes("lists:reverse", &[list], |g, a| Ok(reverse(g, a[0], Ty::NIL))).fails(Code::FunctionClause).back(
        |g, a, result| {
            if result != Ty::ANY {
                let after = g.meet(result, Ty::LIST);
                let before = reverse(g, after, Ty::NIL);
                narrow(g, &mut a[0], before);
            }
        },
    ),
    computes("lists:reverse", &[list, any], |g, a| Ok(reverse(g, a[0], a[1]))).back(narrow_parts),
    computes("lists:member", &[any, nil_or_cons], member).back(narrow_member),
    computes("lists:keyfind", &[any, positive, nil_or_cons], |g, a| keyfind(g, a, |_, found| found)),
    computes("lists:keymember", &[any, positive, nil_or_cons], |g, a| keyfind(g, a, |_, _| Ty::TRUE)),
    computes("lists:keysearch", &[any, positive, nil_or_cons], |g, a| {
        keyfind(g, a, |g, found| g.tagged("value", &[found]))
    }),
];

fn narrow_cell(g: &mut Grammar, args: &mut [Ty], head: Ty, tail: Ty) {
    let cell = g.cons(head, tail);
    narrow(g, &mut args[0], cell);
}

fn tails(g: &mut Grammar, list: Ty) -> Ty {
    let productions = g.productions(list);
    let tails = productions.iter().filter_map(|production| match production.head {
        Head::Any => Some(Ty::ANY),
        Head::Cons => Some(production.kids[1]),
        _ => None,
    });
    g.union_all(tails)
}

/// The lengths of its proper lists.
pub fn lengths(g: &mut Grammar, mut list: Ty) -> Ty {
    let (mut lengths, mut depth) = (Tys::new(), 0);
    while list != Ty::EMPTY {
        let may_end = g.is_subset(Ty::NIL, list);
        if list == Ty::ANY || g.is_on_cycle(list) || depth > limits::LIST_POSITIONS as i64 {
            lengths.push(g.range(Range::from(depth + i64::from(!may_end))));
            break;
        }
        lengths.extend(may_end.then(|| g.int(depth)));
        (list, depth) = (tails(g, list), depth + 1);
    }
    g.union_all(lengths)
}

/// Holds the lists over `element` whose length is in `lengths`.
pub fn of_length(g: &mut Grammar, element: Ty, lengths: Range) -> Ty {
    let is_short = lengths.high <= limits::SPELLED_LENGTH;
    let spelled = if is_short { lengths.high } else { lengths.low.min(limits::SPELLED_LENGTH) };
    let tail = if is_short || element == Ty::EMPTY { Ty::NIL } else { g.list_of(element) };
    (0..spelled).rev().fold(tail, |tail, depth| {
        let cell = g.cons(element, tail);
        if depth >= lengths.low { g.union(cell, Ty::NIL) } else { cell }
    })
}

pub fn narrow_length(g: &mut Grammar, args: &mut [Ty], lengths: Ty) {
    let lengths = g.meet(lengths, Ty::NATURAL);
    let lists = g.int_hull(lengths).map_or(Ty::EMPTY, |lengths| of_length(g, Ty::ANY, lengths));
    narrow(g, &mut args[0], lists);
}

fn before_append(g: &mut Grammar, args: &mut [Ty], result: Ty) {
    let Some(mut front) = g.fixed_list(args[0]).filter(|_| result != Ty::ANY) else {
        return narrow_parts(g, args, result);
    };
    let mut rest = result;
    for element in &mut front {
        let (head, tail) = g.uncons(rest);
        narrow(g, element, head);
        rest = tail;
    }
    let front = g.list(&front, Ty::NIL);
    narrow(g, &mut args[0], front);
    narrow(g, &mut args[1], rest);
}

/// The first argument's elements are among the result's, and the second argument is a tail of the result.
fn narrow_parts(g: &mut Grammar, args: &mut [Ty], result: Ty) {
    if result == Ty::ANY {
        return;
    }
    let elements = g.elements(result);
    let lists = of_length(g, elements, Range::from(0));
    narrow(g, &mut args[0], lists);
    if g.is_subset(result, Ty::LIST) {
        narrow(g, &mut args[1], lists);
    }
}

fn subtract(g: &mut Grammar, args: &[Ty]) -> Applied {
    let elements = g.elements(args[0]);
    Ok(if args[1] == Ty::NIL { args[0] } else { of_length(g, elements, Range::from(0)) })
}

fn reverse(g: &mut Grammar, list: Ty, tail: Ty) -> Ty {
    // The cells that every list starts with keep their places, at the end.
    let (mut rest, mut reversed) = (list, Vec::new());
    while let Some(cell) = g.only(rest).filter(|cell| cell.head == Head::Cons) {
        reversed.push(cell.kids[0]);
        rest = cell.kids[1];
    }
    reversed.reverse();
    let end = g.list(&reversed, tail);
    let (elements, lengths) = (g.elements(rest), lengths(g, rest));
    let front = g.int_hull(lengths).map_or(Ty::EMPTY, |lengths| of_length(g, elements, lengths));
    if front == Ty::EMPTY { front } else { g.append(front, end) }
}

/// The elements that a search may look at, and whether it may reach the end. It stops at one that `surely_matches`.
fn search(g: &mut Grammar, list: Ty, mut surely_matches: impl FnMut(&mut Grammar, Ty) -> bool) -> (Tys, bool) {
    let (mut rest, mut seen) = (list, Tys::new());
    while let Some(cell) = g.only(rest).filter(|cell| cell.head == Head::Cons) {
        let element = cell.kids[0];
        rest = cell.kids[1];
        seen.push(element);
        if surely_matches(g, element) {
            return (seen, false);
        }
    }
    seen.push(g.elements(rest));
    (seen, g.overlaps(rest, Ty::LIST))
}

fn member(g: &mut Grammar, args: &[Ty]) -> Applied {
    let (seen, may_miss) = search(g, args[1], |g, element| are_identical(g, element, args[0]));
    let wanted = equals(g, args[0], Equality::Exact);
    match boolean_of(seen.into_iter().any(|element| g.overlaps(element, wanted)), may_miss) {
        Ty::EMPTY => expect(Code::Badarg, 1, Ty::LIST),
        result => Ok(result),
    }
}

fn narrow_member(g: &mut Grammar, args: &mut [Ty], result: Ty) {
    match truth(g, result) {
        Some(true) => {
            let elements = g.elements(args[1]);
            let elements = equals(g, elements, Equality::Exact);
            narrow(g, &mut args[0], elements);
            narrow(g, &mut args[1], Ty::CONS);
        }
        Some(false) => {
            narrow(g, &mut args[1], Ty::LIST);
            for element in g.fixed_list(args[1]).unwrap_or_default() {
                if g.is_singleton(element) {
                    args[0] = g.subtract(args[0], element);
                }
            }
        }
        None => {}
    }
}

fn keyfind(g: &mut Grammar, args: &[Ty], on_hit: fn(&mut Grammar, Ty) -> Ty) -> Applied {
    let (key, index) = (args[0], args[1]);
    let position = g.as_int(index).map(|index| index as usize - 1);
    let (seen, may_miss) = search(g, args[2], |g, element| {
        let tuple = g.only(element).filter(|only| matches!(only.head, Head::Tuple { .. }));
        tuple.and_then(|tuple| tuple.kids.get(position?)).is_some_and(|&held| are_identical(g, held, key))
    });
    let keys = equals(g, key, Equality::Numeric);
    let hits = seen.into_iter().map(|element| {
        let candidates = g.meet(element, Ty::TUPLE);
        tuples::having(g, candidates, index, keys)
    });
    let hits: Tys = hits.collect();
    match g.union_all(hits) {
        Ty::EMPTY if may_miss => Ok(Ty::FALSE),
        Ty::EMPTY => expect(Code::Badarg, 2, Ty::LIST),
        found => {
            let hit = on_hit(g, found);
            Ok(g.union(hit, boolean_of(false, may_miss)))
        }
    }
}
