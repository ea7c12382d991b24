//! Regular expressions, whose options choose the shape of the result.

use super::kinds::*;
use super::notation::written;
use super::options::{Setting, is_set, setting};
use super::{Builtin, computes, gives, lists};
use crate::grammar::{Grammar, Range, Ty};

const COMPILED: Kind = written!("{ok, tuple()} | {error, _}");

pub const MODELS: &[Builtin] = &[
    gives("re:compile", &[list_or_binary], COMPILED),
    gives("re:compile", &[list_or_binary, list], COMPILED),
    computes("re:run", &[list_or_binary, any], |g, _| Ok(run(g, Ty::NIL).unwrap_or(Ty::ANY))),
    computes("re:run", &[list_or_binary, any, list], |g, a| Ok(run(g, a[2]).unwrap_or(Ty::ANY))),
    gives("re:replace", &[list_or_binary, any, any], any),
    computes("re:replace", &[list_or_binary, any, any, list], |g, a| Ok(returned(g, a[1], a[3]).unwrap_or(Ty::ANY))),
    gives("re:split", &[list_or_binary, any], list),
    computes("re:split", &[list_or_binary, any, list], |g, a| Ok(split(g, a[1], a[2]).unwrap_or(Ty::LIST))),
];

fn run(g: &mut Grammar, options: Ty) -> Option<Ty> {
    let found = match captures(g, options)? {
        Ty::NIL => g.atom("match"),
        captures if is_set(g, options, written!("global"))? => {
            let matches = lists::of_length(g, captures, Range::from(1));
            g.tagged("match", &[matches])
        }
        captures => g.tagged("match", &[captures]),
    };
    let reports_errors = is_set(g, options, written!("report_errors"))?;
    let others: Kind = if reports_errors { written!("nomatch | {error, _}") } else { written!("nomatch") };
    let others = others(g);
    Some(g.union(found, others))
}

/// What one match captures.
fn captures(g: &mut Grammar, options: Ty) -> Option<Ty> {
    let (wanted, form) = match setting(g, options, written!("{capture, _} | {capture, _, _}"))? {
        Setting::Absent => (g.atom("all"), None),
        Setting::Given(option) => g.only(option).map(|option| (option.kids[1], option.kids.get(2).copied()))?,
    };
    let capture = match form.map_or(Some("index"), |form| name(g, form)) {
        Some("index") => g.tuple(&[Ty::INT; 2]),
        Some("binary") => Ty::BINARY,
        // For `list`, a part that is not valid UTF-8 is an error tuple.
        _ => Ty::ANY,
    };
    let count = match name(g, wanted) {
        Some("none") => Range::exactly(0),
        Some("first") => Range::exactly(1),
        Some("all") => Range::from(1),
        Some("all_but_first") => Range::from(0),
        _ => Range::exactly(g.fixed_list(wanted).filter(|groups| !groups.is_empty())?.len() as i64),
    };
    Some(lists::of_length(g, capture, count))
}

/// The text that the option `return` asks for. Unicode text that is cut inside a character comes as an error tuple.
fn returned(g: &mut Grammar, pattern: Ty, options: Ty) -> Option<Ty> {
    let may_be_unicode = g.overlaps(pattern, Ty::TUPLE) || is_set(g, options, written!("unicode"))?;
    let Setting::Given(option) = setting(g, options, written!("{return, _}"))? else { return None };
    match name(g, g.only(option)?.kids[1])? {
        "binary" if !may_be_unicode => Some(Ty::BINARY),
        "list" if !may_be_unicode => Some(bytes(g)),
        _ => None,
    }
}

fn split(g: &mut Grammar, pattern: Ty, options: Ty) -> Option<Ty> {
    let part = returned(g, pattern, options)?;
    let part = if is_set(g, options, written!("group"))? { g.list_of(part) } else { part };
    Some(g.list_of(part))
}

fn name(g: &Grammar, ty: Ty) -> Option<&str> {
    Some(g.name(g.as_atom(ty)?))
}
