//! `try` and `catch`, whose handler may run whatever the body is given.

use super::Evaluator;
use super::outcome::Outcome;
use super::pass::{Branches, Pass, Usage};
use crate::grammar::Ty;
use crate::otp::exceptions;
use crate::pmrs::Position;
use crate::pmrs::rules::{Op, Try};

impl Evaluator<'_> {
    pub(super) fn try_catch(&mut self, pass: &mut Pass, op: &Op, parts: &Try, position: Position) -> Outcome {
        let (mark, mut branches) = (pass.env.mark(), Branches::default());
        // Many handlers give `?`, as that of `catch` does, and then the body adds nothing.
        let handled = (!self.visits_all(pass)).then(|| self.handler(pass, parts, position));
        if let Some(Outcome::Returns(values)) = handled
            && (values == Ty::ANY || pass.usage == Usage::Dropped)
        {
            return Outcome::Returns(Ty::ANY);
        }
        let usage = std::mem::replace(&mut pass.usage, Usage::Kept);
        let body = self.block(pass, &parts.body, Position::Inner);
        pass.usage = usage;
        match body {
            Outcome::Returns(ty) | Outcome::Harms(_, ty) => {
                self.bind_results(&mut pass.env, &parts.vars, ty);
                let skips = pass.avoids(op, &parts.success) && pass.avoids(op, &parts.body);
                let success = if skips { Outcome::Nothing } else { self.block(pass, &parts.success, position) };
                branches.add(success);
            }
            Outcome::Fails(_) if exceptions::catches_an_error(&mut self.program.grammar, parts) => {
                // What a handler passes on, it has looked at: the cause is no longer certain.
                branches.add(Outcome::Leaves);
            }
            other => branches.add(other),
        }
        pass.env.undo(mark);
        if !(pass.avoids(op, &parts.handler) && pass.avoids(op, &parts.body)) {
            branches.add(handled.unwrap_or_else(|| self.handler(pass, parts, position)));
        }
        branches.best(&mut self.program.grammar)
    }

    fn handler(&mut self, pass: &mut Pass, parts: &Try, position: Position) -> Outcome {
        let mark = pass.env.mark();
        parts.exception.iter().for_each(|&var| pass.env.bind(var, Ty::ANY));
        let outcome = self.block(pass, &parts.handler, position);
        pass.env.undo(mark);
        outcome
    }
}
