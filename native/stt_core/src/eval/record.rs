//! Passes over one function that keep what each operation comes to, or follow the runs through one of them.

use super::Evaluator;
use super::outcome::Outcome;
use super::pass::{Focus, Pass};
use crate::grammar::{FnId, Grammar, Head, Ty, Tys};
use crate::pmrs::rules::{Op, OpKind, Rules, Term};
use crate::pmrs::{Position, term, terms};
use crate::{GiveUpCause, limits};

#[derive(Clone, Default)]
pub struct Site {
    /// `Nothing` if it is not reached.
    pub outcome: Outcome,
    /// The one function that it calls.
    pub call: Option<Reached>,
}

/// A direct call, or a closure that is made, with its leading arguments.
#[derive(Clone)]
pub struct Reached {
    pub function: FnId,
    pub args: Tys,
}

/// What an operation is given.
#[derive(Clone)]
pub struct Detail {
    pub operands: Tys,
}

/// What a pass saw, kept where findings are drawn from it.
#[derive(Default)]
pub struct Record {
    /// By operation.
    pub sites: Vec<Site>,
    pub calls: Vec<Reached>,
    /// The calls that no clause takes, which are not among `calls`.
    pub refused: Vec<Reached>,
    /// By operation, and None for one that is not reached. Empty unless they are wanted.
    details: Vec<Option<Detail>>,
}

impl Record {
    pub(super) fn before(&mut self, grammar: &mut Grammar, op: &Op, env: &[Ty]) {
        if let Some(detail) = self.details.get_mut(op.id as usize) {
            let operands = match op.kind {
                OpKind::Value(_) => Default::default(),
                OpKind::Remote { .. } => op.args().iter().collect(),
                _ => op.terms(),
            };
            *detail =
                Some(Detail { operands: operands.into_iter().map(|operand| term(grammar, operand, env)).collect() });
        }
    }

    pub(super) fn after(&mut self, grammar: &mut Grammar, op: &Op, env: &[Ty], outcome: &Outcome) {
        self.sites[op.id as usize].outcome = outcome.clone();
        op.terms().into_iter().for_each(|operand| self.note_closures(grammar, operand, env));
    }

    fn note_closures(&mut self, grammar: &mut Grammar, data: &Term, env: &[Ty]) {
        if let Term::Build(head, parts) = data {
            if let Head::Closure { function, .. } = *head {
                self.calls.push(Reached { function, args: terms(grammar, parts, env) });
            }
            parts.iter().for_each(|part| self.note_closures(grammar, part, env));
        } else if let Term::Const(ty) = *data {
            self.calls
                .extend(grammar.closures_in(ty).into_iter().map(|function| Reached { function, args: Tys::new() }));
        }
    }
}

impl Evaluator<'_> {
    /// The function's outcome on the runs that pass through `op`, whose value is replaced if one is given.
    pub fn force(&mut self, function: FnId, params: &[Ty], op: u32, value: Option<Ty>) -> Outcome {
        let Some(rules) = self.program.rules(function) else { return Outcome::Returns(Ty::ANY) };
        let mut pass = Pass::new(&rules, params, self.function_deadline(&rules));
        pass.focus = Some(Focus { op, value });
        self.block(&mut pass, &rules.body, Position::Inner)
    }

    fn function_deadline(&self, rules: &Rules) -> u64 {
        self.program.grammar.steps + limits::FUNCTION_STEPS + limits::STEPS_PER_OPERATION * u64::from(rules.size)
    }

    pub fn record(&mut self, function: FnId, params: &[Ty]) -> Result<Record, GiveUpCause> {
        let Some(rules) = self.program.written_rules(function) else {
            let unreadable = self.program.unreadable(function);
            return unreadable.map_or(Ok(Record::default()), |why| Err(GiveUpCause::Unreadable(why.into())));
        };
        let record = self.recorded(&rules, params, Vec::new()).ok_or(GiveUpCause::Budget)?;
        // The body of a native function runs if no NIF replaces it. Its callees are reached, but its own faults do not count.
        Ok(if rules.is_native { Record { sites: Vec::new(), ..record } } else { record })
    }

    /// What each operation of the function is given, or None where it is not reached.
    pub fn details(&mut self, function: FnId, params: &[Ty]) -> Vec<Option<Detail>> {
        let rules = self.program.written_rules(function);
        let record = rules.and_then(|rules| self.recorded(&rules, params, vec![None; rules.size as usize]));
        record.map(|record| record.details).unwrap_or_default()
    }

    /// None if it takes too many steps.
    fn recorded(&mut self, rules: &Rules, params: &[Ty], details: Vec<Option<Detail>>) -> Option<Record> {
        let mut pass = Pass::new(rules, params, self.function_deadline(rules));
        pass.record = Some(Record { sites: vec![Site::default(); rules.size as usize], details, ..Record::default() });
        self.block(&mut pass, &rules.body, Position::Tail);
        pass.record.filter(|_| self.program.grammar.steps <= pass.deadline)
    }
}
