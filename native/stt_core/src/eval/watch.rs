//! Noticing whether some values are handed to code that cannot be seen.

use super::pass::Pass;
use super::{Evaluator, Outcome};
use crate::grammar::{Ty, Tys};
use crate::otp::exceptions;
use crate::pmrs::At;

pub(super) struct Watch {
    values: Tys,
    /// The operation that gives the values, until the run has passed it.
    pub source: Option<At>,
    is_handed: bool,
}

impl Evaluator<'_> {
    /// Whether `run` passes one of the values to an unknown fun or module, after `source` if there is one.
    pub fn hands_to_unknown_code(
        &mut self,
        values: &[Ty],
        source: Option<At>,
        run: impl FnOnce(&mut Self) -> Outcome,
    ) -> bool {
        self.watch = Some(Watch { values: values.into(), source, is_handed: false });
        // A call that is remembered would not be entered.
        let known = self.calls.take_known();
        run(self);
        self.calls.restore_known(known);
        self.watch.take().is_some_and(|watch| watch.is_handed)
    }

    /// What a call of unknown code gives.
    pub(super) fn unknown_call(&mut self, pass: &Pass, args: &[Ty]) -> Outcome {
        if let Some(watch) = self.watch.as_mut().filter(|watch| watch.source.is_none()) {
            let mut callers = self.calls.frames().iter().map(|frame| frame.key.function).chain([pass.rules.function]);
            let is_logged =
                callers.any(|caller| exceptions::only_observes(&self.program.module_of(caller).header().name));
            let grammar = &mut self.program.grammar;
            watch.is_handed |=
                !is_logged && args.iter().any(|&arg| watch.values.iter().any(|&value| grammar.holds(arg, value)));
        }
        Outcome::Returns(Ty::ANY)
    }
}
