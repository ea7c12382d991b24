//! Surviving a bug in the analysis at the cost of one function.

use std::panic::{AssertUnwindSafe, catch_unwind};

use super::Evaluator;
use crate::GiveUpCause;
use crate::grammar::FnId;

impl Evaluator<'_> {
    /// Runs work on `function`, one of the module's own; None if it panics there. If it panics inside another of the
    /// module's functions, that one is no longer followed and the work is run again.
    pub(crate) fn guarded<T>(&mut self, function: FnId, mut work: impl FnMut(&mut Self) -> T) -> Option<T> {
        loop {
            let panic = match catch_unwind(AssertUnwindSafe(|| work(self))) {
                Ok(result) => return Some(result),
                Err(panic) => panic,
            };
            let mut entered = self.calls.frames().iter().rev().map(|frame| frame.key.function);
            let culprit = entered.find(|&entered| self.program.is_own(entered)).unwrap_or(function);
            self.calls.abandon();
            (self.automaton, self.is_patient, self.watch) = Default::default();
            self.program.grammar.forget_assumptions();
            self.program.stop_following(culprit);
            let text = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
            self.panics.insert(culprit, GiveUpCause::Panic(text.unwrap_or("no message").into()));
            if culprit == function {
                return None;
            }
        }
    }
}
