//! Where a rejected value comes from: its variable is chased to the operation that gives it.

use rustc_hash::FxHashSet;
use stt_lang::syntax::Loc;

use super::{brief, callee, step};
use crate::Step;
use crate::eval::outcome::{Cause, Failure};
use crate::grammar::{FnId, Grammar, Ty};
use crate::pmrs::Program;
use crate::pmrs::rules::{Op, OpKind, Pattern, PatternKind, Term, Var};
use crate::pmrs::term;

pub fn steps(program: &mut Program, failure: &Failure, rejected: Option<Ty>) -> Vec<Step> {
    let (Some(rules), Some(rejected)) = (program.rules(failure.function), rejected) else { return Vec::new() };
    let ops = rules.ops();
    let (operands, noun) = match &ops[failure.op as usize].kind {
        OpKind::Apply { fun, .. } if !matches!(failure.cause, Cause::Inside(_)) => (std::slice::from_ref(fun), "value"),
        OpKind::Call { args, .. } | OpKind::Builtin { args, .. } => (&**args, "argument"),
        OpKind::Remote { args, .. } | OpKind::Apply { args, .. } => (&**args, "argument"),
        OpKind::Case { subjects, .. } => (&**subjects, "value"),
        OpKind::Map { base, .. } => (std::slice::from_ref(base), "map"),
        _ => return Vec::new(),
    };
    if operands.len() != failure.values.len() && noun != "map" {
        return Vec::new();
    }
    let holder = operands.iter().zip(&failure.values).find(|(_, value)| holds(&mut program.grammar, **value, rejected));
    let Some((&Term::Var(var), &value)) = holder else { return Vec::new() };
    let Some((source, is_whole)) = source(&ops, var) else { return Vec::new() };
    let mut steps = Vec::new();
    if let OpKind::Call { function, .. } = source.kind {
        let built = builder(program, function, rejected, &mut FxHashSet::default());
        steps.extend(built.map(|(function, loc)| step(program, function, loc, format!("the {noun} is built here"))));
    }
    if source.loc.is_written() && (steps.is_empty() || source.loc.line != failure.loc.line) {
        let message = match callee(program, source) {
            Some(callee) if is_whole => format!("{callee} gives {}", brief(program, value)),
            Some(callee) => format!("the {noun} comes from {callee}"),
            None => format!("the {noun} is built here"),
        };
        steps.push(step(program, failure.function, source.loc, message));
    }
    steps
}

/// Whether `part` is among the values of `ty` or of one of its parts.
fn holds(grammar: &mut Grammar, ty: Ty, part: Ty) -> bool {
    let (mut seen, mut pending) = (FxHashSet::default(), vec![ty]);
    while let Some(ty) = pending.pop() {
        if ty != Ty::ANY && ty != Ty::ANY_OR_ABSENT && grammar.is_subset(part, ty) {
            return true;
        }
        let productions = grammar.productions(ty);
        pending.extend(productions.iter().flat_map(|production| &production.kids).filter(|&&kid| seen.insert(kid)));
    }
    false
}

/// The operation whose value the variable holds, and whether it holds all of it. None for a parameter.
fn source<'r>(ops: &[&'r Op], var: Var) -> Option<(&'r Op, bool)> {
    ops.iter().find_map(|&op| match &op.kind {
        OpKind::Value(Term::Var(other)) if op.binds.contains(&var) => source(ops, *other),
        _ if op.binds.contains(&var) => Some((op, op.binds.len() == 1)),
        OpKind::Case { subjects, clauses, .. } => {
            let mut columns = clauses.iter().flat_map(|clause| clause.patterns.iter().zip(subjects));
            let (pattern, &Term::Var(subject)) = columns.find(|(pattern, _)| binds(pattern, var))? else { return None };
            source(ops, subject).map(|(op, is_whole)| (op, is_whole && pattern.binds.contains(&var)))
        }
        _ => None,
    })
}

fn binds(pattern: &Pattern, var: Var) -> bool {
    pattern.binds.contains(&var)
        || match &pattern.kind {
            PatternKind::Build(_, parts) => parts.iter().any(|part| binds(part, var)),
            PatternKind::Map(entries) => entries.iter().any(|(_, part)| binds(part, var)),
            _ => false,
        }
}

/// A written expression of the function, or of those that it calls, that spells out the rejected part.
fn builder(program: &mut Program, function: FnId, rejected: Ty, seen: &mut FxHashSet<FnId>) -> Option<(FnId, Loc)> {
    if !program.is_own(function) || seen.len() > crate::limits::TRACE_CALLS || !seen.insert(function) {
        return None;
    }
    let rules = program.rules(function)?;
    let (ops, unknown) = (rules.ops(), vec![Ty::ANY; rules.variables]);
    let grammar = &mut program.grammar;
    let parts: Vec<_> = grammar.productions(rejected).iter().map(|part| grammar.build(part.head, &part.kids)).collect();
    let built = ops.iter().rev().find(|op| match &op.kind {
        OpKind::Value(data) if op.loc.is_written() => {
            let value = term(grammar, data, &unknown);
            parts.iter().any(|&part| holds(grammar, value, part))
        }
        _ => false,
    });
    built.map(|op| (function, op.loc)).or_else(|| {
        ops.iter().find_map(|op| match op.kind {
            OpKind::Call { function, .. } if op.binds.is_empty() => builder(program, function, rejected, seen),
            _ => None,
        })
    })
}
