//! Where a rejected value comes from: its variable is chased to the operation that gives it.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;
use stt_lang::syntax::Loc;

use super::{brief, callee, is_operator, step};
use crate::Step;
use crate::eval::outcome::{Cause, Failure};
use crate::grammar::{FnId, Grammar, Head, Ty};
use crate::pmrs::rules::{Op, OpKind, Rules, Term, Var};
use crate::pmrs::{Definition, Program, term};

pub fn steps(program: &mut Program, failure: &Failure, rejected: Option<Ty>) -> Vec<Step> {
    let (Some(rules), Some(rejected)) = (program.rules(failure.function), rejected) else { return Vec::new() };
    let (operands, noun) = match &rules.op(failure.op).kind {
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
    let holder = operands.iter().zip(&failure.values).position(|(_, &value)| program.grammar.holds(value, rejected));
    let Some(index) = holder else { return Vec::new() };
    let (value, mut steps) = (failure.values[index], Vec::new());
    let source = if let Term::Var(var) = operands[index] { giver(&rules, var) } else { None };
    let built = match source.as_ref().map(|source| &source.op.kind) {
        Some(&OpKind::Call { function, .. }) => builder(program, function, rejected, &mut FxHashSet::default()),
        _ => match writer(&mut program.grammar, &rules, &operands[index], rejected) {
            Some(op) => Some((failure.function, op.loc)),
            None => captured_record(program, failure.function, &operands[index], rejected),
        },
    };
    let what = if value == rejected { format!("the {noun}") } else { brief(program, rejected) };
    steps.extend(built.map(|(function, loc)| step(program, function, loc, format!("{what} is built here"))));
    if let Some(Giver { op: source, is_whole }) = source.filter(|source| source.op.loc.is_written()) {
        let is_sign = matches!(source.kind, OpKind::Builtin { builtin, .. } if is_operator(builtin.name));
        let message = match if is_sign { Some("this".into()) } else { callee(program, source) } {
            Some(_) if built.is_some() && source.loc.line == failure.loc.line => None,
            Some(callee) if is_whole => Some(format!("{callee} gives {}", brief(program, value))),
            Some(callee) => Some(format!("the {noun} comes from {callee}")),
            None => built.is_none().then(|| format!("the {noun} is built here")),
        };
        steps.extend(message.map(|message| step(program, failure.function, source.loc, message)));
    }
    // Several calls further down, it has another position and often another shape.
    if steps.is_empty() && noun == "argument" && failure.chain().count() > 2 {
        let verb = if value == rejected { "is" } else { "holds" };
        let message = format!("argument {} {verb} {}", index + 1, brief(program, rejected));
        steps.push(step(program, failure.function, failure.loc, message));
    }
    steps
}

/// Of the earlier expressions that the data is put together from, the first that spells out the rejected part.
pub fn writer<'r>(grammar: &mut Grammar, rules: &'r Rules, data: &Term, rejected: Ty) -> Option<&'r Op> {
    let (mut pending, mut parts) = (Vec::new(), BTreeMap::new());
    data.each_var(&mut |var| pending.push(var));
    while let Some(var) = pending.pop() {
        let Some(Giver { op, .. }) = giver(rules, var) else { continue };
        if matches!(op.kind, OpKind::Value(_) | OpKind::Map { .. }) && parts.insert(op.id, op).is_none() {
            op.terms().into_iter().for_each(|data| data.each_var(&mut |var| pending.push(var)));
        }
    }
    let unknown = vec![Ty::ANY; rules.variable_count()];
    let mut spells = |data: &Term| {
        let written = term(grammar, data, &unknown);
        grammar.holds(written, rejected)
    };
    parts.into_values().find(|op| op.loc.is_written() && op.terms().into_iter().any(&mut spells))
}

/// Where the function around a fun builds the record that a variable of the fun holds.
fn captured_record(program: &mut Program, fun: FnId, data: &Term, rejected: Ty) -> Option<(FnId, Loc)> {
    let is_record = matches!(program.grammar.only(rejected)?.head, Head::Tuple { tag: Some(_), .. });
    let (name, arity) = program.owner(fun);
    let owner = program.find_local(fun, &name, arity).filter(|&owner| owner != fun)?;
    (is_record && matches!(data, Term::Var(_))).then(|| builder(program, owner, rejected, &mut FxHashSet::default()))?
}

/// The operation whose value a variable holds.
pub struct Giver<'r> {
    pub op: &'r Op,
    /// The variable holds all of that value.
    is_whole: bool,
}

/// None for a parameter.
pub fn giver(rules: &Rules, var: Var) -> Option<Giver<'_>> {
    match rules.definition(var) {
        Definition::Op(&Op { kind: OpKind::Value(Term::Var(other)), .. }) => giver(rules, other),
        Definition::Op(op) => Some(Giver { op, is_whole: op.binds.len() == 1 }),
        Definition::Pattern { subject: &Term::Var(subject), is_whole } => {
            giver(rules, subject).map(|giver| Giver { is_whole: giver.is_whole && is_whole, ..giver })
        }
        _ => None,
    }
}

/// A written expression of the function, or of those that it calls, that spells out the rejected part.
fn builder(program: &mut Program, function: FnId, rejected: Ty, seen: &mut FxHashSet<FnId>) -> Option<(FnId, Loc)> {
    if !program.is_own(function) || seen.len() > crate::limits::TRACE_CALLS || !seen.insert(function) {
        return None;
    }
    let rules = program.rules(function)?;
    let (ops, unknown) = (rules.ops(), vec![Ty::ANY; rules.variable_count()]);
    let grammar = &mut program.grammar;
    let parts: Vec<_> = grammar.productions(rejected).iter().map(|part| grammar.build(part.head, &part.kids)).collect();
    let built = ops.iter().rev().find(|op| match &op.kind {
        OpKind::Value(data) if op.loc.is_written() => {
            let value = term(grammar, data, &unknown);
            parts.iter().any(|&part| grammar.holds(value, part))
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
