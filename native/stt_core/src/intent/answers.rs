//! Values on which a crash is a choice: those that say "it did not work", and the answers that an assertion refuses.

use super::{Excuse, Verdict};
use crate::Code;
use crate::check::{Doomed, End, Proof, Survey};
use crate::eval::Evaluator;
use crate::grammar::{Grammar, Head, Sym, Ty};
use crate::otp::spelling;
use crate::pmrs::matching::children;
use crate::pmrs::rules::{Op, OpKind, Rules, Term};
use crate::pmrs::{Definition, Program};

/// Atoms and tags of errors.
const ERRORS: &[&str] =
    &["error", "err", "EXIT", "exit", "fail", "failed", "failure", "aborted", "shutdown", "timeout", "badrpc"];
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

pub fn is_blank(atom: &str) -> bool {
    BLANKS.contains(&atom)
}

pub fn judge(evaluator: &mut Evaluator, survey: &Survey, proof: &Proof, doomed: &Doomed) -> Option<Verdict> {
    let is_match = |end: &End| end.failure().is_some_and(|failure| failure.code == Code::Badmatch);
    let is_asserted = doomed.ends.iter().all(is_match);
    if is_failure(&evaluator.program.grammar, doomed.value, doomed.demand)
        || hands_on_a_failure(&mut evaluator.program, proof, doomed)
    {
        return Some(if is_asserted {
            Verdict::Meant(Excuse::FailureValue)
        } else {
            Verdict::Possible(Excuse::FailureValue)
        });
    }
    if says_the_input_has_ended(&mut evaluator.program.grammar, doomed) {
        return Some(Verdict::Possible(Excuse::FailureValue));
    }
    let sites = &survey.sites[proof.function.0 as usize];
    let given: Vec<_> = sites.iter().map(|site| site.outcome.values()).collect();
    let program = &mut evaluator.program;
    let is_leak = program.rules(proof.function).is_some_and(|rules| {
        let op = rules.op(proof.op);
        matches!(op.kind, OpKind::Builtin { .. }) || ends_in_effects(program, op, Rules::HELPER_DEPTH)
    });
    let is_answer = |end: &End| {
        let Some(last) = end.failure().and_then(|failure| failure.chain().last()) else { return false };
        let Some(rules) = program.rules(last.function) else { return false };
        let (OpKind::Case { clauses, .. }, &[mut value]) = (&rules.op(last.op).kind, &*last.values) else {
            return false;
        };
        let [clause] = &**clauses else { return false };
        let (grammar, mut wanted) = (&mut program.grammar, clause.patterns[0].shape);
        // In `{Key, ok} = {Key, check(Key)}` the tuple is only there for the report.
        if rules.spelled_subjects.contains(&last.op) {
            (wanted, value) = differing_field(grammar, wanted, value).unwrap_or((wanted, value));
        }
        let (wanted, value) = differing_parts(grammar, wanted, value);
        program.is_own(last.function) && !is_leak && is_another_answer(program, wanted, value, &given)
    };
    let is_assertion = is_asserted
        && (doomed.ends.iter().all(is_answer)
            || is_plain_alternative(&mut evaluator.program, doomed.value, doomed.demand));
    is_assertion.then_some(Verdict::Meant(Excuse::Assertion))
}

/// `{Token, []}` or `{Token, <<>>}` where more is needed. A parser may be meant to fail on that.
fn says_the_input_has_ended(grammar: &mut Grammar, doomed: &Doomed) -> bool {
    let Some((wanted, given)) = differing_field(grammar, doomed.demand, doomed.value) else { return false };
    let ends = [(Ty::NIL, Ty::CONS), (grammar.binary(&[]), Ty::BITSTRING)];
    ends.into_iter().any(|(empty, kind)| given == empty && grammar.is_subset(wanted, kind))
}

/// `Error -> Error`, after the clauses for a call's success. It may hold other results too, which were not foreseen.
fn hands_on_a_failure(program: &mut Program, proof: &Proof, doomed: &Doomed) -> bool {
    let Some(rules) = program.rules(proof.function) else { return false };
    let OpKind::Value(Term::Var(var)) = rules.op(proof.op).kind else { return false };
    let grammar = &mut program.grammar;
    let forms: Vec<_> = grammar.productions(doomed.value).iter().map(|it| grammar.build(it.head, &it.kids)).collect();
    let has_unknown_tag = grammar
        .productions(doomed.value)
        .iter()
        .any(|it| matches!((it.head, &*it.kids), (Head::Tuple { .. }, [Ty::ANY, _])));
    matches!(rules.definition(var), Definition::Pattern { is_whole: true, .. })
        && matches!(rules.definition(rules.original(var)), Definition::Op(_))
        && (has_unknown_tag || forms.len() > 1 && forms.iter().any(|&form| is_error(grammar, form)))
}

/// Whether all that the operation can give is what some side effect happens to return, as `put/2` does its old value.
fn ends_in_effects(program: &mut Program, op: &Op, depth: u32) -> bool {
    match op.kind {
        OpKind::Builtin { builtin, .. } => builtin.logs() || matches!(builtin.name, "put" | "erase" | "!" | "send"),
        OpKind::Case { .. } => {
            op.blocks().into_iter().all(|block| block.last().is_some_and(|last| ends_in_effects(program, last, depth)))
        }
        OpKind::Call { function, .. } if depth > 0 => {
            let rules = program.rules(function);
            rules.is_some_and(|rules| rules.body.last().is_some_and(|last| ends_in_effects(program, last, depth - 1)))
        }
        _ => false,
    }
}

/// Whether it is a failure that has a reason, such as `{error, Why, Where}`.
pub(super) fn is_error(grammar: &Grammar, value: Ty) -> bool {
    is_failure(grammar, value, Ty::EMPTY) && grammar.productions(value).iter().all(|it| it.head != Head::Nil)
}

/// A failure that the continuation does handle, only in another shape, is a slip like any other.
pub(super) fn is_failure(grammar: &Grammar, value: Ty, demand: Ty) -> bool {
    grammar.productions(value).iter().all(|production| {
        let Some(tag) = production.head.tag() else { return production.head == Head::Nil };
        let name = grammar.name(tag).as_str();
        let is_blank = BLANKS.contains(&name);
        let is_error = ERRORS.contains(&name)
            || ERROR_PREFIXES.iter().any(|start| name.starts_with(start))
            || ["_error", "_not_found"].iter().any(|end| name.ends_with(end));
        let is_handled = grammar.productions(demand).iter().any(|accepted| match accepted.head {
            Head::Tuple { tag: Some(other), .. } => other == tag && name != "error",
            Head::Tuple { tag: None, .. } => is_blank,
            _ => false,
        });
        (is_blank || is_error) && (production.kids.is_empty() || !is_handled)
    })
}

/// One atom or integer where others are wanted, as in `behind = side(X)`.
fn is_plain_alternative(program: &mut Program, value: Ty, demand: Ty) -> bool {
    let grammar = &mut program.grammar;
    let mut are_both = |kind| grammar.is_subset(value, kind) && grammar.is_subset(demand, kind);
    let is_alike = are_both(Ty::ATOM) || are_both(Ty::INT);
    let names = grammar.as_atom(value).zip(grammar.as_atom(demand));
    is_alike
        && !names.is_some_and(|(given, wanted)| spelling::is_misspelling(grammar.name(given), grammar.name(wanted)))
}

/// Goes into a tagged tuple that differs in one field, so that `{ok, open} = ...` is read as `open = ...`.
fn differing_parts(grammar: &mut Grammar, wanted: Ty, given: Ty) -> (Ty, Ty) {
    let is_tagged = grammar.only(wanted).is_some_and(|shape| shape.head.tag().is_some());
    let field = differing_field(grammar, wanted, given).filter(|_| is_tagged);
    field.filter(|&(a, b)| grammar.as_atom(a).and(grammar.as_atom(b)).is_some()).unwrap_or((wanted, given))
}

/// What is wanted and given in the one field in which two tuples of a size differ.
fn differing_field(grammar: &mut Grammar, wanted: Ty, given: Ty) -> Option<(Ty, Ty)> {
    let shape = grammar.only(wanted)?.clone();
    let kids = children(grammar, given, shape.head, shape.kids.len());
    let mut differing =
        shape.kids.iter().copied().zip(kids).filter(|&(wanted, given)| !grammar.overlaps(wanted, given));
    differing.next().filter(|&(_, given)| given != Ty::EMPTY && differing.next().is_none())
}

/// Whether the pattern insists on one answer and the value is another, as in `ok = check(L)` given
/// `{out_of_order, A, B}`. A near miss of the wanted answer is a slip. `siblings` are all the values of the function
/// that gives it.
fn is_another_answer(program: &mut Program, wanted: Ty, value: Ty, siblings: &[Ty]) -> bool {
    let records = program.own_module().clone();
    let grammar = &mut program.grammar;
    let is_record = |grammar: &Grammar, tag: Sym| records.header().records.iter().any(|r| r.name == *grammar.name(tag));
    let Some(shape) = grammar.only(wanted).cloned() else { return false };
    let Some(answer) = shape.head.tag().filter(|&tag| shape.kids.is_empty() || !is_record(grammar, tag)) else {
        return shape.head == Head::Nil && grammar.is_subset(value, Ty::CONS);
    };
    let mut others = grammar.productions(value).to_vec().into_iter();
    others.all(|other| {
        let is_near = |tag| {
            let (given, wanted) = (grammar.name(tag), grammar.name(answer));
            tag == answer
                || spelling::is_misspelling(given, wanted)
                || given.len() <= wanted.len() + 2 && given.starts_with(&**wanted)
        };
        let is_swapped = other.kids.iter().any(|&kid| grammar.as_atom(kid) == Some(answer));
        match other.head.tag() {
            Some(tag) if is_near(tag) || is_swapped => false,
            // Beside a bare atom, any other value is there to explain the crash.
            _ if shape.kids.is_empty() => !is_swapped,
            // A bare `ok` is only what a side effect gives.
            Some(tag) if grammar.name(tag) == "ok" && other.kids.is_empty() || is_record(grammar, tag) => false,
            Some(_) => {
                let other = grammar.build(other.head, &other.kids);
                !siblings.iter().any(|&sibling| wraps(grammar, sibling, wanted, other))
            }
            None => false,
        }
    })
}

/// Whether a wanted value of `sibling` holds in a field what `bare` is on its own, which then lacks its wrapper.
fn wraps(grammar: &mut Grammar, sibling: Ty, wanted: Ty, bare: Ty) -> bool {
    let (good, label) = (grammar.meet(sibling, wanted), grammar.only(bare).map(|only| only.head));
    let fields: Vec<_> = grammar.productions(good).iter().flat_map(|good| good.kids.iter().skip(1).copied()).collect();
    let is_tuple = matches!(label, Some(Head::Tuple { .. }));
    fields.into_iter().any(|field| is_tuple && grammar.productions(field).iter().any(|inner| Some(inner.head) == label))
}
