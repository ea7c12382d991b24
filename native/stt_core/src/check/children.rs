//! The children that a supervisor's `init/1` or a `start_child/2` names, and that can never be started.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::Survey;
use crate::Code;
use crate::builtins::notation::written;
use crate::eval::outcome::{Cause, Failure};
use crate::eval::{Evaluator, Mfa, Outcome};
use crate::grammar::{FnId, Grammar, Head, Production, Ty};
use crate::pmrs::Program;
use crate::pmrs::rules::{Op, OpKind, Rules, Term};

/// When a child's start function gets its arguments.
#[derive(Clone, Copy, PartialEq)]
enum Arguments {
    AllInSpec,
    /// Under `simple_one_for_one`, `start_child/2` may add more.
    MayFollow,
}

/// Marks the place that describes such a child as one that harms the supervisor.
pub fn mark_failing_starts(evaluator: &mut Evaluator, survey: &mut Survey) {
    mark_failing_additions(evaluator, survey);
    let Some(&(init, _)) = survey.callbacks.iter().find(|(_, callback)| callback.behaviour == "supervisor") else {
        return;
    };
    let builders = evaluator.program.reach([init]);
    for rules in &builders {
        for op in rules.ops().into_iter().filter(|op| op.binds.is_empty() && matches!(op.kind, OpKind::Value(_))) {
            let site = survey.sites[rules.function.0 as usize].get(op.id as usize);
            let result = site.map_or(Ty::EMPTY, |site| site.outcome.values());
            for (start, arguments) in starts(&mut evaluator.program.grammar, result) {
                let (rules, op) =
                    place_of(&evaluator.program.grammar, &builders, survey, &start).unwrap_or((rules, op));
                let failure = evaluator.guarded(init, |evaluator| failure(evaluator, rules, op, &start, arguments));
                let outcome = &mut survey.sites[rules.function.0 as usize][op.id as usize].outcome;
                *outcome = outcome.clone().after(failure.flatten());
            }
        }
    }
}

/// The start functions in `{ok, {Flags, Children}}` that are spelled out.
fn starts(grammar: &mut Grammar, result: Ty) -> Vec<(Mfa, Arguments)> {
    let supervision = written!("{ok, {_, _}}")(grammar);
    let inner =
        grammar.only(result).and_then(|result| grammar.only(*result.kids.get(1)?)).map(|inner| inner.kids.clone());
    let (Some(&[flags, children]), true) = (inner.as_deref(), grammar.is_subset(result, supervision)) else {
        return Vec::new();
    };
    let dynamic = written!("{simple_one_for_one, _, _} | #{strategy := simple_one_for_one}")(grammar);
    let arguments = if grammar.overlaps(flags, dynamic) { Arguments::MayFollow } else { Arguments::AllInSpec };
    let mut found = Vec::new();
    // Cell by cell, since the union of many specs would lose which module goes with which function.
    let (mut pending, mut seen) = (vec![children], FxHashSet::default());
    while let Some(list) = pending.pop() {
        for cell in grammar.productions(list).iter().filter(|cell| cell.head == Head::Cons) {
            pending.extend(Some(cell.kids[1]).filter(|&tail| seen.insert(tail)));
            for spec in grammar.productions(cell.kids[0]).iter() {
                found.extend(start_in(grammar, spec).map(|call| (call, arguments)));
            }
        }
    }
    found
}

fn start_in(grammar: &mut Grammar, spec: &Production) -> Option<Mfa> {
    let key = grammar.atom("start");
    let start = match spec.head {
        Head::Tuple { arity: 6, .. } => spec.kids[1],
        Head::Map(_) => grammar.map_parts(spec).0.iter().find(|field| field.0 == key)?.1,
        _ => return None,
    };
    let triple = grammar.only(start).filter(|start| matches!(start.head, Head::Tuple { arity: 3, .. }))?;
    Mfa::of(grammar, &triple.kids)
}

/// Marks each `supervisor:start_child/2` whose child can never be started.
fn mark_failing_additions(evaluator: &mut Evaluator, survey: &mut Survey) {
    for rules in evaluator.program.reach(evaluator.program.own_functions()) {
        let (function, index) = (rules.function, rules.function.0 as usize);
        let mut calls = rules.ops();
        calls.retain(|op| is_supervisors(&evaluator.program.grammar, op, "start_child", 2));
        for op in calls.into_iter().filter(|op| (op.id as usize) < survey.sites[index].len()).collect::<Vec<_>>() {
            let params = survey.params[index].clone().unwrap_or_default();
            let failure = evaluator.guarded(function, |evaluator| {
                let given = evaluator.details(function, &params).get(op.id as usize)?.clone()?.operands;
                let start = added_start(evaluator, given[0], given[1])?;
                failure(evaluator, &rules, op, &start, Arguments::AllInSpec)
            });
            let outcome = &mut survey.sites[index][op.id as usize].outcome;
            *outcome = outcome.clone().after(failure.flatten());
        }
    }
}

fn is_supervisors(grammar: &Grammar, op: &Op, name: &str, arity: usize) -> bool {
    op.named(grammar).is_some_and(|call| (call.module, call.function, call.args.len()) == ("supervisor", name, arity))
}

/// `child` is a spec, or more arguments for the one child of the supervisor that the module registers.
fn added_start(evaluator: &mut Evaluator, supervisor: Ty, child: Ty) -> Option<Mfa> {
    let program = &mut evaluator.program;
    let Some(more) = program.grammar.fixed_list(child) else {
        // The supervisor of another node may run other code.
        let is_remote = program.grammar.is_subset(supervisor, Ty::TUPLE);
        let spec = program.grammar.only(child).filter(|_| !is_remote)?.clone();
        return start_in(&mut program.grammar, &spec);
    };
    program.grammar.as_atom(supervisor)?;
    let (init, all) = (program.find_exported(FnId(0), "init", 1)?, program.reach(program.own_functions()));
    let (name, module) = (program.grammar.tagged("local", &[supervisor]), program.home_name(init));
    all.iter().flat_map(|rules| rules.ops()).find(|op| {
        is_supervisors(&program.grammar, op, "start_link", 3)
            && matches!(op.args()[0], Term::Const(given) if given == name)
            && op.args()[1].atom(&program.grammar) == Some(module)
    })?;
    let result = evaluator.call(init, &[Ty::ANY]).values();
    let mut starts = starts(&mut evaluator.program.grammar, result);
    let (start, _) = starts.pop().filter(|(_, arguments)| *arguments == Arguments::MayFollow && starts.is_empty())?;
    Some(Mfa { args: [&*start.args, &*more].concat(), ..start })
}

/// The data that names both the module and the function, if there is just one such place.
fn place_of<'r>(
    grammar: &Grammar,
    builders: &'r [Rc<Rules>],
    survey: &Survey,
    start: &Mfa,
) -> Option<(&'r Rc<Rules>, &'r Op)> {
    let ops = builders.iter().flat_map(|rules| rules.ops().into_iter().map(move |op| (rules, op)));
    let mut places = ops.filter(|(rules, op)| {
        let names = |atom| op.terms().into_iter().any(|data| data.mentions(grammar, atom));
        let site = survey.sites[rules.function.0 as usize].get(op.id as usize);
        matches!(op.kind, OpKind::Value(_) | OpKind::Map { .. })
            && op.loc.is_written()
            && site.is_some_and(|site| site.outcome.values() != Ty::EMPTY)
            && names(start.module)
            && names(start.function)
    });
    places.next().filter(|_| places.next().is_none())
}

fn failure(
    evaluator: &mut Evaluator,
    rules: &Rules,
    op: &Op,
    start: &Mfa,
    arguments: Arguments,
) -> Option<Rc<Failure>> {
    if arguments == Arguments::MayFollow && takes_as_many(&mut evaluator.program, start) {
        return None;
    }
    match evaluator.described_call(rules, op, start)? {
        Outcome::Fails(failure) | Outcome::Harms(failure, _) => Some(failure),
        Outcome::Returns(result) => refused_result(&mut evaluator.program.grammar, rules.function, op, start, result),
        Outcome::Nothing | Outcome::Leaves => None,
    }
}

/// Whether the module exports the function with at least the arguments of the spec.
fn takes_as_many(program: &mut Program, start: &Mfa) -> bool {
    program.module_named(start.module).is_some_and(|module| {
        let name = program.grammar.name(start.function);
        module.signatures().iter().any(|it| it.exported && it.name == *name && it.arity as usize >= start.args.len())
    })
}

fn refused_result(grammar: &mut Grammar, function: FnId, op: &Op, start: &Mfa, result: Ty) -> Option<Rc<Failure>> {
    let accepted = written!("{ok, pid()} | {ok, pid(), _} | ignore | {error, _}")(grammar);
    let cause = Cause::BadStart { module: start.module, function: start.function, arity: start.args.len(), accepted };
    (!grammar.overlaps(result, accepted)).then(|| Failure::new(function, op, Code::CallbackResult, &[result], cause))
}
