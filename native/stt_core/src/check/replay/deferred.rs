//! The calls that a run has put off, and the check that each can give what has been assumed of it.

use std::rc::Rc;
use std::sync::Arc;

use super::Assumed;
use super::calls::Call;
use super::cells::{Cell, Content, Provenance};
use super::run::{Run, Stage, Step, Stop};
use crate::flow::{Spot, may_be_followed};
use crate::grammar::{FnId, Ty};
use crate::limits;
use crate::otp::models;
use crate::pmrs::rules::{Op, OpKind};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Callee {
    Function(FnId),
    /// A module and a function, or a fun, that were not known when the call was made.
    Names([Cell; 2]),
    Fun(Cell),
}

/// A call that was taken to return, with a symbol for its result.
#[derive(Clone)]
pub(super) struct Deferred {
    callee: Callee,
    args: Rc<[Cell]>,
    result: Cell,
    remoteness: u32,
    spot: Option<Spot>,
    is_done: bool,
}

#[derive(Default)]
pub(super) struct DeferredCalls {
    pub calls: Vec<Deferred>,
    /// How many of them have been run, and agree with what was assumed.
    pub verified: u32,
    /// How many calls lie between the one being verified and the run's own path.
    pub remoteness: u32,
}

impl Run<'_, '_> {
    /// What a symbol is may be known to the call that gave it.
    pub fn force(&mut self, cell: Cell) -> Step<()> {
        for _ in 0..limits::REPLAY_REMOTENESS {
            let slot = self.cells.slot(cell);
            let (Content::Symbol { ty, .. }, Provenance::Deferred(index)) = (&slot.content, slot.provenance) else {
                break;
            };
            if self.evaluator.program.grammar.only(*ty).is_some_and(|only| only.head.is_one_callee()) {
                break;
            }
            let stage = std::mem::replace(&mut self.stage, Stage::Verifying);
            self.verify(index as usize, true)?;
            self.stage = stage;
        }
        Ok(())
    }

    pub fn put_off(&mut self, callee: Callee, call: Call) -> Step {
        if !matches!(callee, Callee::Function(function) if self.copy_for(call.spot, function).is_some()) {
            self.call_back(call)?;
        }
        // Taking two calls to agree leaves out some runs of an impure function, and adds none.
        for index in 0..self.deferred.calls.len() {
            if self.deferred.calls[index].callee == callee && !self.deferred.calls[index].is_done {
                let Deferred { args, result, .. } = self.deferred.calls[index].clone();
                if args.iter().zip(call.args).all(|(&a, &b)| self.solver().is_surely_same(a, b)) {
                    return Ok(result);
                }
            }
        }
        let gives = match (call.gives, callee) {
            (Some(gives), _) => gives,
            (None, Callee::Function(function)) if call.args.is_empty() => self.evaluator.call(function, &[]).values(),
            (None, Callee::Function(function)) => self.evaluator.program.outline(function),
            _ => Ty::ANY,
        };
        if !self.evaluator.program.grammar.overlaps(gives, call.wanted) {
            return Err(Stop::Lost);
        }
        let result = self.cells.symbol(gives, Provenance::Deferred(self.deferred.calls.len() as u32));
        // What a helper asks of yet another module is left to the evaluator.
        let program = &self.evaluator.program;
        let is_in_other_module = match callee {
            Callee::Function(function) => {
                let home = program.module_of(function);
                !Arc::ptr_eq(home, program.module_of(self.stack.function)) && !models::is_container(&home.header().name)
            }
            Callee::Names(_) | Callee::Fun(_) => false,
        };
        let remoteness = if is_in_other_module && self.deferred.remoteness > 0 {
            limits::REPLAY_REMOTENESS
        } else {
            self.deferred.remoteness
        };
        let (args, spot) = (call.args.into(), call.spot);
        self.deferred.calls.push(Deferred { callee, args, result, remoteness, spot, is_done: false });
        if self.stage == Stage::Verifying {
            self.solver().narrow(result, call.wanted)?;
        }
        Ok(result)
    }

    /// Runs the calls that were put off, the latest first, since those narrow the results of earlier ones.
    pub fn verify_all(&mut self) -> Step<()> {
        self.stage = Stage::Verifying;
        self.solver().settle()?;
        while let Some(index) = self.deferred.calls.iter().rposition(|call| !call.is_done) {
            self.verify(index, false)?;
            self.deferred.verified += 1;
        }
        Ok(self.solver().settle()?)
    }

    /// Whether the function raises on purpose, as a validation does.
    fn may_refuse(&mut self, function: FnId) -> bool {
        let program = &mut self.evaluator.program;
        let raises = |op: &&Op| matches!(op.kind, OpKind::Raise(_));
        models::is_in_project(program, function)
            && program.rules(function).is_some_and(|rules| rules.ops().iter().any(raises))
    }

    /// Checks that a call can give what has been assumed of it: by running it, or if it is remote, by the evaluator.
    fn verify(&mut self, index: usize, is_needed: bool) -> Step<()> {
        let Deferred { callee, args, result, remoteness, spot, is_done } = self.deferred.calls[index].clone();
        if is_done {
            return Ok(());
        }
        self.deferred.calls[index].is_done = true;
        let depth = limits::REPLAY_REMOTENESS;
        let matters = is_needed || self.cells.is_narrowed(result, depth);
        let has_narrowed_args =
            args.iter().any(|&arg| self.cells.is_narrowed(arg, depth) || self.cells.holds_source(arg));
        let wanted = self.solver().ty(result);
        let outer = std::mem::replace(&mut self.deferred.remoteness, remoteness + 1);
        let call = Call { spot: None, args: &args, gives: None, wanted, is_in_model: false };
        let given = match callee {
            Callee::Names(names) if names.iter().all(|&name| self.atom(name).is_some()) => {
                Some(self.remote(names, call))
            }
            Callee::Fun(fun) if matches!(self.cells.slot(fun).content, Content::Built(..)) => {
                Some(self.apply(fun, call))
            }
            Callee::Function(function)
                if matters || has_narrowed_args && (remoteness == 0 || self.may_refuse(function)) =>
            {
                if remoteness < depth
                    && may_be_followed(&mut self.evaluator.program, function)
                    && self.evaluator.program.rules(function).is_some()
                {
                    Some(self.enter(spot, function, None, &args, wanted))
                } else {
                    if may_be_followed(&mut self.evaluator.program, function) {
                        self.assume(Assumed::Budget, spot);
                    }
                    let given = self.solver().tys(&args);
                    self.steps += limits::REPLAY_EVALUATION_STEPS;
                    let gives = if matters || remoteness > 0 {
                        self.evaluator.call(function, &given).values()
                    } else {
                        Ty::ANY
                    };
                    self.solver().narrow(result, gives)?;
                    None
                }
            }
            _ => None,
        };
        self.deferred.remoteness = outer;
        match given {
            Some(Ok(given)) => Ok(self.solver().unify(result, given)?),
            Some(Err(_)) => Err(Stop::Lost),
            None => Ok(()),
        }
    }
}
