//! `try` and `catch`, whose handler may run whatever the body is given.

use super::Evaluator;
use super::outcome::Outcome;
use super::pass::{Branches, Pass};
use crate::grammar::Ty;
use crate::pmrs::rules::{Block, Clause, Op, OpKind, Try};
use crate::pmrs::terms;

impl Evaluator<'_> {
    pub(super) fn try_catch(&mut self, pass: &mut Pass, op: &Op, parts: &Try, is_tail: bool) -> Outcome {
        let (mark, was_protected, mut branches) = (pass.env.mark(), pass.protected, Branches::default());
        let mut catches_errors = None;
        if pass.record.is_some() {
            pass.protected |= *catches_errors.insert(self.catches_errors(pass, parts));
        }
        let body = self.block(pass, &parts.body, false);
        pass.protected = was_protected;
        match body {
            Outcome::Returns(ty) | Outcome::Harms(_, ty) => {
                self.bind_results(&mut pass.env, &parts.vars, ty);
                let skips = pass.avoids(op, &parts.success) && pass.avoids(op, &parts.body);
                let success = if skips { Outcome::Nothing } else { self.block(pass, &parts.success, is_tail) };
                branches.add(success);
            }
            Outcome::Fails(_) if catches_errors.unwrap_or_else(|| self.catches_errors(pass, parts)) => {
                // What a handler passes on, it has looked at: the cause is no longer certain.
                branches.add(Outcome::Leaves);
            }
            other => branches.add(other),
        }
        pass.env.undo(mark);
        if !(pass.avoids(op, &parts.handler) && pass.avoids(op, &parts.body)) {
            parts.exception.iter().for_each(|&var| pass.env.bind(var, Ty::ANY));
            branches.add(self.block(pass, &parts.handler, is_tail));
            pass.env.undo(mark);
        }
        branches.best(&mut self.program.grammar)
    }

    /// Whether the handler may do anything with an error but pass it on, as an `after` does.
    fn catches_errors(&mut self, pass: &Pass, parts: &Try) -> bool {
        let grammar = &mut self.program.grammar;
        let passes_on = |block: &Block| block.last().is_some_and(|op| matches!(op.kind, OpKind::Reraise));
        let Some(OpKind::Case { subjects, clauses, .. }) = parts.handler.last().map(|op| &op.kind) else {
            return !passes_on(&parts.handler);
        };
        let mut env = pass.env.to_vec();
        parts.exception.iter().for_each(|&var| env[var as usize] = Ty::ANY);
        env[parts.exception[0] as usize] = grammar.atom("error");
        let values = terms(grammar, subjects, &env);
        let mut may_match =
            |clause: &Clause| values.iter().zip(&clause.patterns).all(|(&v, p)| grammar.overlaps(v, p.shape));
        parts.handler.len() > 1 || clauses.iter().any(|clause| !passes_on(&clause.body) && may_match(clause))
    }
}
