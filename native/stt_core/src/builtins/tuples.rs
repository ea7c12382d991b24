//! Tuples, by position.

use super::kinds::*;
use super::{Applied, Builtin, binaries, computes, gives, lists, narrow, reject};
use crate::grammar::{Grammar, Head, Production, Range, Ty, Tys};
use crate::{Code, limits};

pub const MODELS: &[Builtin] = &[
    computes("element", &[positive, tuple], |g, a| in_range(g, a).map(|()| element(g, a[0], a[1]))).back(
        |g, a, result| {
            a[1] = having(g, a[1], a[0], result);
        },
    ),
    computes("setelement", &[positive, tuple, any], |g, a| in_range(g, a).map(|()| set(g, a[0], a[1], a[2])))
        .back(before_set),
    computes("tuple_size", &[tuple], |g, a| Ok(sizes(g, a[0]))).back(|g, a, result| a[0] = sized(g, a[0], result)),
    computes("size", &[tuple_or_bitstring], size).back(|g, a, result| {
        let (tuples, bitstrings) = (g.meet(a[0], Ty::TUPLE), g.meet(a[0], Ty::BITSTRING));
        let tuples = sized(g, tuples, result);
        a[0] = g.union(tuples, bitstrings);
    }),
    computes("tuple_to_list", &[tuple], |g, a| Ok(each(g, a[0], Ty::LIST, |g, elements| g.list(elements, Ty::NIL)))),
    computes("list_to_tuple", &[list], |g, a| Ok(g.fixed_list(a[0]).map_or(Ty::TUPLE, |elements| g.tuple(&elements))))
        .back(|g, a, result| {
            let tuples = g.meet(result, Ty::TUPLE);
            let lengths = sizes(g, tuples);
            lists::narrow_length(g, a, lengths);
        }),
    computes("append_element", &[tuple, any], |g, a| {
        Ok(each(g, a[0], Ty::TUPLE, |g, elements| g.tuple(&[elements, &a[1..]].concat())))
    }),
    computes("make_tuple", &[natural, any], |g, a| Ok(uniform(g, a[0], a[1]))),
    computes("make_tuple", &[natural, any, pairs], |g, a| Ok(uniform(g, a[0], Ty::ANY))),
    gives("insert_element", &[positive, tuple, any], tuple),
    gives("delete_element", &[positive, tuple], tuple),
];

/// The union of `rule` over the elements of each alternative; `unknown` stands for a tuple of unknown size.
fn each(g: &mut Grammar, tuples: Ty, unknown: Ty, mut rule: impl FnMut(&mut Grammar, &[Ty]) -> Ty) -> Ty {
    let productions = g.productions(tuples);
    let results = productions.iter().map(|p| if let Head::Tuple { .. } = p.head { rule(g, &p.kids) } else { unknown });
    let results: Tys = results.collect();
    g.union_all(results)
}

/// The positions, counted from 0, that `index` may name in a tuple of this size.
fn positions(g: &Grammar, index: Ty, size: usize) -> std::ops::Range<usize> {
    let named = g.int_hull(index).and_then(|hull| hull.meet(Range { low: 1, high: size as i64 }));
    named.map_or(0..0, |range| range.low as usize - 1..range.high as usize)
}

fn in_range(g: &mut Grammar, args: &[Ty]) -> Result<(), super::Rejection> {
    let sizes = sizes(g, args[1]);
    match g.int_hull(args[0]).zip(g.int_hull(sizes)) {
        Some((index, size)) if index.low > size.high => {
            reject(Code::Badarg, 1, format!("the tuple has no element {}", index.low))
        }
        _ => Ok(()),
    }
}

pub fn element(g: &mut Grammar, index: Ty, tuples: Ty) -> Ty {
    each(g, tuples, Ty::ANY, |g, elements| g.union_all(elements[positions(g, index, elements.len())].iter().copied()))
}

/// The tuples that hold one of `values` at `index`.
pub fn having(g: &mut Grammar, tuples: Ty, index: Ty, values: Ty) -> Ty {
    let productions = g.productions(tuples);
    let mut kept: Vec<Production> = Vec::new();
    for mut production in productions.iter().cloned() {
        if let Head::Tuple { .. } = production.head {
            let named = positions(g, index, production.kids.len());
            match &mut production.kids[named] {
                [] => continue,
                [only] => narrow(g, only, values),
                _ => {}
            }
        }
        kept.push(production);
    }
    if kept == *productions { tuples } else { g.choice(kept) }
}

fn set(g: &mut Grammar, index: Ty, tuples: Ty, value: Ty) -> Ty {
    each(g, tuples, Ty::TUPLE, |g, elements| {
        let mut elements = Tys::from_slice(elements);
        let named = positions(g, index, elements.len());
        match &mut elements[named] {
            [] => return Ty::EMPTY,
            [only] => *only = value,
            several => several.iter_mut().for_each(|element| *element = g.union(*element, value)),
        }
        g.tuple(&elements)
    })
}

fn before_set(g: &mut Grammar, args: &mut [Ty], result: Ty) {
    let after = g.meet(result, Ty::TUPLE);
    let (before, value) = (set(g, args[0], after, Ty::ANY), element(g, args[0], after));
    args[1] = having(g, args[1], args[0], Ty::ANY);
    narrow(g, &mut args[1], before);
    narrow(g, &mut args[2], value);
}

fn sizes(g: &mut Grammar, tuples: Ty) -> Ty {
    each(g, tuples, Ty::NATURAL, |g, elements| g.int(elements.len() as i64))
}

fn size(g: &mut Grammar, args: &[Ty]) -> Applied {
    let tuples = g.meet(args[0], Ty::TUPLE);
    let (elements, bytes) = (sizes(g, tuples), binaries::sizes(g, args[0], |bits| bits / 8));
    Ok(g.union(elements, bytes))
}

/// The tuples whose size is one of `sizes`.
fn sized(g: &mut Grammar, tuples: Ty, sizes: Ty) -> Ty {
    if g.is_subset(Ty::NATURAL, sizes) {
        return tuples;
    }
    let spelled = uniform(g, sizes, Ty::ANY);
    each(g, tuples, spelled, |g, elements| {
        let size = g.int(elements.len() as i64);
        if g.overlaps(size, sizes) { g.tuple(elements) } else { Ty::EMPTY }
    })
}

fn uniform(g: &mut Grammar, size: Ty, element: Ty) -> Ty {
    let size = g.int_hull(size).and_then(Range::value).filter(|size| (0..=limits::SPELLED_ARITY).contains(size));
    size.map_or(Ty::TUPLE, |size| g.tuple(&vec![element; size as usize]))
}
