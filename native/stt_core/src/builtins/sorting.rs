//! Sorts and merges. Their code is too large to follow without losing the elements, which are all that they keep.

use super::kinds::*;
use super::{Applied, Builtin, computes, lists, narrow, reject, tuples};
use crate::Code;
use crate::grammar::{Grammar, Range, Ty};

#[derive(Clone, Copy)]
enum Duplicates {
    Kept,
    Dropped,
}

const fn sorts(path: &'static str, domain: &'static [Kind], forward: super::Forward) -> Builtin {
    computes(path, domain, forward).fails(Code::FunctionClause)
}

pub const MODELS: &[Builtin] = &[
    sorts("lists:sort", &[list], |g, a| Ok(reordered(g, a[0], Duplicates::Kept))).back(same_elements),
    sorts("lists:usort", &[list], |g, a| Ok(reordered(g, a[0], Duplicates::Dropped))),
    sorts("lists:keysort", &[positive, list], |g, a| by_key(g, a, Duplicates::Kept)).back(same_elements),
    sorts("lists:ukeysort", &[positive, list], |g, a| by_key(g, a, Duplicates::Dropped)),
];

/// These call a fun, so their code is followed all the same. The models only bound what that gives.
pub const BOUNDS: &[Builtin] = &[
    sorts("lists:sort", &[any, list], |g, a| Ok(reordered(g, a[1], Duplicates::Kept))),
    sorts("lists:usort", &[any, list], |g, a| Ok(reordered(g, a[1], Duplicates::Dropped))),
];

fn reordered(g: &mut Grammar, list: Ty, duplicates: Duplicates) -> Ty {
    let (elements, lengths) = (g.elements(list), lists::lengths(g, list));
    g.int_hull(lengths).map_or(Ty::EMPTY, |lengths| match duplicates {
        Duplicates::Kept => lists::of_length(g, elements, lengths),
        Duplicates::Dropped => lists::of_length(g, elements, Range { low: lengths.low.min(1), ..lengths }),
    })
}

/// The keys are looked at only if there are two elements or more.
fn by_key(g: &mut Grammar, args: &[Ty], duplicates: Duplicates) -> Applied {
    let (index, lengths) = (args[0], lists::lengths(g, args[1]));
    if g.int_hull(lengths).is_some_and(|lengths| lengths.low >= 2) {
        for element in g.fixed_list(args[1]).unwrap_or_else(|| vec![g.elements(args[1])]) {
            let candidates = g.meet(element, Ty::TUPLE);
            if tuples::having(g, candidates, index, Ty::ANY) == Ty::EMPTY {
                return reject(Code::Badarg, 1, "an element is not a tuple that has the key's position");
            }
        }
    }
    Ok(reordered(g, args[1], duplicates))
}

/// The list, which comes last, has the result's elements and length.
fn same_elements(g: &mut Grammar, args: &mut [Ty], result: Ty) {
    if let (Some(list), true) = (args.last_mut(), result != Ty::ANY) {
        let after = g.meet(result, Ty::LIST);
        let before = reordered(g, after, Duplicates::Kept);
        narrow(g, list, before);
    }
}
