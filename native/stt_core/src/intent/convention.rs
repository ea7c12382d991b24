//! Values that say "it did not work". Crashing on one is a choice.

use crate::Code;
use crate::check::End;
use crate::grammar::{Grammar, Head, Ty};

/// Atoms and tags of errors.
const ERRORS: &[&str] =
    &["error", "err", "EXIT", "exit", "fail", "failed", "failure", "aborted", "shutdown", "timeout"];
const ERROR_PREFIXES: &[&str] = &["not_", "no_", "bad", "invalid", "illegal", "unknown", "unsupported", "error_"];
/// Atoms that stand for no value, or for a plain yes or no. In a tuple they may as well be data.
const BLANKS: &[&str] = &[
    "false",
    "true",
    "undefined",
    "nil",
    "null",
    "none",
    "eof",
    "empty",
    "closed",
    "ignore",
    "no",
    "nomatch",
    "notfound",
];

/// Whether the value is one of several plain answers, and a match insists on another, as `behind = side(X)` and
/// `{ok, V} = find(X)` do. A bare `ok` is no answer, only what a side effect gives.
pub fn is_unexpected_answer(grammar: &mut Grammar, value: Ty, demand: Ty, ends: &[End]) -> bool {
    let is_assertion = |end: &End| matches!(end, End::Fails(failure) if failure.code == Code::Badmatch);
    let (ok, found) = (grammar.atom("ok"), grammar.tagged("ok", &[Ty::ANY]));
    let mut are_both = |kind| grammar.is_subset(value, kind) && grammar.is_subset(demand, kind);
    let is_alike = are_both(Ty::ATOM) || are_both(Ty::INT);
    let is_refusal = grammar.is_subset(value, Ty::ATOM) && value != ok && grammar.is_subset(demand, found);
    ends.iter().all(is_assertion) && (is_alike || is_refusal)
}

/// A failure that the continuation does handle, only in another shape, is a slip like any other.
pub fn is_failure(grammar: &Grammar, value: Ty, demand: Ty) -> bool {
    grammar.productions(value).iter().all(|production| {
        let Some(tag) = production.head.tag() else { return production.head == Head::Nil };
        let name = grammar.name(tag).as_str();
        let is_blank = BLANKS.contains(&name);
        let is_error = ERRORS.contains(&name)
            || ERROR_PREFIXES.iter().any(|start| name.starts_with(start))
            || name.ends_with("_error");
        let is_handled = grammar.productions(demand).iter().any(|accepted| match accepted.head {
            Head::Tuple { tag: Some(other), .. } => other == tag && name != "error",
            Head::Tuple { tag: None, .. } => is_blank,
            _ => false,
        });
        (is_blank || is_error) && (production.kids.is_empty() || !is_handled)
    })
}
