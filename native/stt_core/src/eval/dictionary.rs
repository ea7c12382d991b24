//! The process dictionary, where a key is changed straight after it is read.
//!
//! In `case get(Key) of undefined -> put(Key, 1); N -> put(Key, N + 1) end`, `put/2` gives what `get/1` just gave.

use super::pass::Pass;
use crate::grammar::{Grammar, Ty};
use crate::pmrs::Definition;
use crate::pmrs::rules::{Op, OpKind, Rules, Term, Var};

/// The value that this call of `put/2` or `erase/1` replaces, if nothing can have changed it since it was read.
pub(super) fn old_value(grammar: &mut Grammar, pass: &Pass, op: &Op) -> Option<Ty> {
    let OpKind::Builtin { args, .. } = &op.kind else { return None };
    let read = last_read(grammar, pass.rules, op, args.first()?)?;
    // The patterns on the way here have given it other names, and more may be known under those.
    let is_alias =
        |var: Var| matches!(pass.rules.definition(var), Definition::Pattern { .. }) && pass.rules.original(var) == read;
    let mut value = pass.env[read as usize];
    for level in pass.rules.enclosing(op.id) {
        let OpKind::Case { clauses, .. } = &level.op.kind else { continue };
        let taken = clauses.iter().filter(|clause| crate::pmrs::contains(&clause.body, op.id));
        for &var in taken.flat_map(|clause| &clause.patterns).flat_map(|pattern| &pattern.binds) {
            if is_alias(var) {
                value = grammar.meet(value, pass.env[var as usize]);
            }
        }
    }
    Some(value).filter(|&value| value != Ty::EMPTY)
}

fn last_read(grammar: &Grammar, rules: &Rules, op: &Op, key: &Term) -> Option<Var> {
    for level in rules.enclosing(op.id).into_iter().rev() {
        // The body of a `try` runs before its other parts.
        (level.op.id == op.id || matches!(level.op.kind, OpKind::Case { .. })).then_some(())?;
        for earlier in level.before.iter().rev() {
            match (&earlier.kind, &*earlier.binds) {
                (OpKind::Builtin { builtin, args }, binds) if builtin.module == "erlang" => {
                    match (builtin.name, &**args, binds) {
                        ("get", [read], &[var]) if is_same(grammar, rules, read, key) => return Some(var),
                        ("put" | "erase", ..) => return None,
                        _ => {}
                    }
                }
                (OpKind::Value(_) | OpKind::Map { .. } | OpKind::Bits(_), _) => {}
                _ => return None,
            }
        }
    }
    None
}

fn is_same(grammar: &Grammar, rules: &Rules, one: &Term, other: &Term) -> bool {
    match (one, other) {
        (&Term::Var(one), &Term::Var(other)) => rules.original(one) == rules.original(other),
        (&Term::Const(one), &Term::Const(other)) => one == other && grammar.is_singleton(one),
        (Term::Build(head, parts), Term::Build(other_head, others)) => {
            head == other_head && parts.iter().zip(others).all(|(one, other)| is_same(grammar, rules, one, other))
        }
        _ => false,
    }
}
