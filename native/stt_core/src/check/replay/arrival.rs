//! A run at the place that rejects: whether it fails there, and because of the value.

use std::rc::Rc;

use super::cells::{Cell, Fit};
use super::run::{Frame, Run, Step, Stop};
use super::{Assumed, Path};
use crate::Code;
use crate::builtins::Reason;
use crate::check::inclusion::Depth;
use crate::eval::outcome::{Cause, Failure};
use crate::flow::{Context, Demand, Form, Need};
use crate::grammar::{Ty, Tys};
use crate::limits;
use crate::otp::spelling;
use crate::pmrs::rules::{Op, OpKind, Var};

impl Run<'_, '_> {
    /// Returns if the run is to go on, as when the value is not among these operands.
    pub fn try_to_fail(&mut self, frame: &mut Frame, op: &Op, operands: &[Cell]) -> Step<()> {
        let (task, demand) = (self.task, &self.task.flow.demands[self.task.example.demand]);
        let subjects = match (demand.need, &op.kind) {
            (Need::AppliedExport, OpKind::Remote { .. }) if operands.len() == 5 => &operands[2..],
            (Need::AppliedExport, _) => return Ok(()),
            (Need::Other(_), _) => operands,
            (Need::Answer, _) if self.stack.calls.last().and_then(|call| task.flow.in_project(call.0?)).is_some() => {
                return Ok(());
            }
            _ => &operands[..demand.subjects.len()],
        };
        let mut culprits = self.cells.origins(subjects);
        culprits.retain(|&cell| self.solver().fit(cell, task.outline) != Fit::No);
        let Some(&first) = culprits.first() else { return Ok(()) };
        // What code that is not followed may give is an upper bound. A tag in it is seldom there without reason, but
        // `number()` is no promise of a float.
        let is_result = matches!(task.flow.graph.value(task.example.value).form, Form::Result(_));
        let is_tagged = self.evaluator.program.grammar.only(task.outline).is_some_and(|only| only.head.tag().is_some());
        if is_result && !is_tagged && self.cells.slot(first).is_narrowed {
            return Err(Stop::Lost);
        }
        let is_open = is_result && is_tagged && self.solver().fit(first, task.outline) == Fit::Maybe;
        let is_selected = task.example.depth == Depth::Selected;
        let has_assumed = (is_open || is_selected) && self.choices.pick(2) == 0;
        if has_assumed && is_open {
            self.solver().narrow(first, task.outline)?;
        }
        if has_assumed && is_selected {
            self.assume(Assumed::Relation, frame.spot(op));
            self.select_row(demand, subjects, &culprits)?;
        }
        let failure = match demand.need {
            Need::Export(_) | Need::AppliedExport => self.missing_export(demand, subjects)?,
            Need::Other(_) => self.inequality(frame, op, subjects)?,
            _ => self.rejection(demand, op, subjects, &culprits),
        };
        match failure {
            Some((code, cause)) => self.arrive(frame, op, subjects, first, code, cause),
            None if has_assumed => Err(Stop::Lost),
            None => Ok(()),
        }
    }

    /// Assumes of the other subjects what one of the clauses that reject the value asks of them.
    fn select_row(&mut self, demand: &Demand, subjects: &[Cell], culprits: &[Cell]) -> Step<()> {
        let column = subjects.iter().position(|&subject| culprits.contains(&self.cells.find(subject)));
        let (column, mut solver) = (column.ok_or(Stop::Lost)?, self.solver());
        let selects =
            |row: &&Tys| (0..row.len()).all(|at| (solver.fit(subjects[at], row[at]) == Fit::No) == (at == column));
        let rows: Vec<_> = demand.rows.iter().filter(selects).collect();
        let row = *rows.get(self.choices.pick(rows.len())).ok_or(Stop::Lost)?;
        Ok((0..row.len()).filter(|&at| at != column).try_for_each(|at| self.solver().narrow(subjects[at], row[at]))?)
    }

    /// None unless no row takes the subjects, and one would if something else stood in the place of the value.
    fn rejection(&mut self, demand: &Demand, op: &Op, subjects: &[Cell], culprits: &[Cell]) -> Option<(Code, Cause)> {
        let mut solver = self.solver();
        let mut misfit = |row: &Tys| (0..row.len()).find(|&at| solver.fit(subjects[at], row[at]) == Fit::No);
        let argument = demand.rows.iter().map(&mut misfit).collect::<Option<Vec<_>>>()?.first().copied()?;
        let room = || limits::REPLAY_TYPE_PARTS;
        let others: Tys = subjects.iter().map(|&cell| solver.ty_without(cell, culprits, &mut room())).collect();
        demand.rows.iter().find(|row| crate::carta::fits(solver.grammar, row, &others))?;
        let (given, rejected) =
            (solver.tys(subjects), Cause::Rejected { argument, reason: Reason::Expected(demand.rows[0][argument]) });
        let mut is = |kind| solver.grammar.overlaps(given[0], kind);
        Some(match &op.kind {
            OpKind::Case { failure, .. } if demand.error != Some(*failure) => {
                (if demand.rows[0][argument] == Ty::MAP { Code::Badmap } else { Code::Badarg }, rejected)
            }
            OpKind::Case { failure, .. } => (*failure, Cause::NoClause { after_recursion: false }),
            OpKind::Apply { .. } => (if is(Ty::FUN) { Code::Badarity } else { Code::Badfun }, rejected),
            OpKind::Map { .. } => (if is(Ty::MAP) { Code::Badkey } else { Code::Badmap }, rejected),
            OpKind::Builtin { builtin, .. } => {
                let why = builtin.apply(solver.grammar, &given).err()?;
                (why.code, Cause::Rejected { argument: why.argument, reason: why.reason })
            }
            OpKind::Value(_) => (Code::CallbackResult, Cause::NoClause { after_recursion: false }),
            _ => (Code::Badarg, rejected),
        })
    }

    /// None unless the only clause matches, but for a repeated variable.
    fn inequality(&mut self, frame: &mut Frame, op: &Op, subjects: &[Cell]) -> Step<Option<(Code, Cause)>> {
        let OpKind::Case { clauses, failure, .. } = &op.kind else { return Ok(None) };
        let (clause, mut solver) = (&clauses[0], self.solver());
        for (pattern, &subject) in clause.patterns.iter().zip(subjects) {
            solver.bind(pattern, subject, &mut frame.vars)?;
        }
        let differs = |[a, b]: [Var; 2]| solver.same(frame.vars[a as usize], frame.vars[b as usize]) == Fit::No;
        Ok(clause
            .repeated_variable()
            .is_some_and(differs)
            .then_some((*failure, Cause::NoClause { after_recursion: false })))
    }

    fn missing_export(&mut self, demand: &Demand, subjects: &[Cell]) -> Step<Option<(Code, Cause)>> {
        let arity = match demand.need {
            Need::Export(arity) => Some(arity),
            _ => self.elements(subjects[2])?.map(|args| args.len()),
        };
        let names = self.solver().tys(&subjects[..2]);
        let program = &mut self.evaluator.program;
        let (Some(module), Some(function), Some(arity)) =
            (program.grammar.as_atom(names[0]), program.grammar.as_atom(names[1]), arity)
        else {
            return Ok(None);
        };
        let is_missing = spelling::is_undefined(program, module, function, arity);
        Ok(is_missing.then_some((Code::Undef, Cause::Undefined { module, function, arity })))
    }

    fn arrive(&mut self, frame: &Frame, op: &Op, subjects: &[Cell], value: Cell, code: Code, cause: Cause) -> Step<()> {
        let (handlers, hops, stack) = (self.stack.handlers.clone(), self.notes.hops.clone(), self.stack.calls.clone());
        let (given, value) = (self.solver().tys(subjects), self.solver().ty(value));
        self.verify_all()?;
        let (flow, mut failure) = (self.task.flow, Failure::new(frame.rules.function, op, code, &given, cause));
        let mut copy = frame.copy;
        for (from, args) in stack.into_iter().rev() {
            let Some(from) = from.filter(|_| copy.is_some_and(|copy| flow.copy(copy).context != Context::Project))
            else {
                break;
            };
            let (rules, args) = (Rc::clone(&flow.copy(from.copy).rules), self.solver().tys(&args));
            failure = Failure::new(rules.function, rules.ops()[from.op as usize], code, &args, Cause::Inside(failure));
            copy = Some(from.copy);
        }
        let assumptions = std::mem::take(&mut self.notes.assumptions);
        let entries = std::mem::take(&mut self.notes.entries).into_iter();
        // What an earlier call has given is left open, or a reproducer would spell it out.
        let mut known = |arg| if self.cells.holds_source(arg) { Ty::ANY } else { self.solver().ty(arg) };
        let entries = entries.map(|(function, args)| (function, args.into_iter().map(&mut known).collect())).collect();
        Err(Stop::Arrived(Box::new(Path { value, hops, failure, handlers, entries, assumptions })))
    }
}
