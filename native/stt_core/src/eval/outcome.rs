//! What evaluating code comes to.

use std::rc::Rc;
use std::sync::Arc;

use stt_lang::syntax::Loc;

use crate::Code;
use crate::builtins::Reason;
use crate::grammar::{FnId, Sym, Ty, Tys};
use crate::otp::requests::Offer;
use crate::pmrs::matching::FailedTest;
use crate::pmrs::rules::Op;
use crate::pmrs::{At, Program};

/// From worst to best. Branches take their best outcome, and only `Fails` is reported.
#[derive(Clone, Default)]
pub enum Outcome {
    /// Nothing is known to happen: the place is not reached, or a recursion has no result yet.
    #[default]
    Nothing,
    Fails(Rc<Failure>),
    /// On purpose: a written exception, or a loop that is meant to be endless.
    Leaves,
    /// Never with an empty type.
    Returns(Ty),
    /// It returns, and has made another process fail, or lost a message that it was to log. A call of a missing
    /// function is taken to do so too, since it will return once it is mended.
    Harms(Rc<Failure>, Ty),
}

/// One link of the chain from a failing operation down to where the error is raised.
pub struct Failure {
    pub function: FnId,
    /// The id of the operation in that function's rules.
    pub op: u32,
    pub loc: Loc,
    pub code: Code,
    /// The call's or built-in's arguments, the case's subjects, the map and key, or the segment's value.
    pub values: Tys,
    pub cause: Cause,
    /// For a case: the first clause whose patterns match, and whose guard does not hold.
    pub guard: Option<Box<RefusingGuard>>,
}

pub struct RefusingGuard {
    pub clause: usize,
    /// The tests that can never hold, as far as they can be singled out.
    pub tests: Vec<FailedTest>,
}

pub enum Cause {
    /// The operation is a call, and this is how the function that it calls fails.
    Inside(Rc<Failure>),
    /// The operation is a case, and no clause takes `values`.
    NoClause {
        /// Some do, but they only recurse on smaller values, and so come to one that none takes.
        after_recursion: bool,
    },
    /// A built-in, a map operation, a binary segment or a fun's application rejects `values[argument]`.
    Rejected { argument: usize, reason: Reason },
    /// The module lacks the function, or exists nowhere.
    Undefined { module: Sym, function: Sym, arity: usize },
    /// A function of another module raises `values[0]`, one of the runtime's own errors, about its arguments.
    Refused,
    /// The operation formats or logs a message, and this is why the format does not fit.
    BadMessage(String),
    /// The operation names this function to start a child, and it gives `values[0]`.
    BadStart { module: Sym, function: Sym, arity: usize, accepted: Ty },
    /// The operation sends `values[0]`, which has no clause of its own, and nearly matches this one.
    Missed(Offer),
    /// The operation is a `Fail`.
    Always,
}

impl Failure {
    pub fn new(function: FnId, op: &Op, code: Code, values: &[Ty], cause: Cause) -> Rc<Failure> {
        Rc::new(Failure { function, op: op.id, loc: op.loc, code, values: values.into(), cause, guard: None })
    }

    pub fn at(&self) -> At {
        At { function: self.function, op: self.op }
    }

    pub fn chain(&self) -> impl Iterator<Item = &Failure> {
        std::iter::successors(Some(self), |link| match &link.cause {
            Cause::Inside(inner) => Some(inner),
            _ => None,
        })
    }

    /// If it ends in a refusal, the first link in the module that refuses.
    pub fn refusal(&self, program: &Program) -> Option<&Failure> {
        let last = self.chain().last().filter(|last| matches!(last.cause, Cause::Refused))?;
        let is_beside =
            |link: &&Failure| Arc::ptr_eq(program.module_of(link.function), program.module_of(last.function));
        self.chain().find(is_beside)
    }
}

impl Outcome {
    pub fn returning(ty: Ty) -> Outcome {
        if ty == Ty::EMPTY { Outcome::Nothing } else { Outcome::Returns(ty) }
    }

    /// The same, where it returns after this harm.
    pub fn after(self, harm: Option<Rc<Failure>>) -> Outcome {
        match (harm, self.values()) {
            (None, _) | (_, Ty::EMPTY) => self,
            (Some(harm), values) => Outcome::Harms(harm, values),
        }
    }

    /// The same, with these values where it returns.
    pub fn giving(self, values: Ty) -> Outcome {
        match self {
            Outcome::Returns(_) => Outcome::returning(values),
            Outcome::Harms(harm, _) => Outcome::returning(values).after(Some(harm)),
            other => other,
        }
    }

    pub fn values(&self) -> Ty {
        if let Outcome::Returns(ty) | Outcome::Harms(_, ty) = *self { ty } else { Ty::EMPTY }
    }

    /// Its failure, if that is the operation's own, and not one from a block inside it.
    pub fn failure_at(&self, op: u32) -> Option<&Rc<Failure>> {
        let (Outcome::Fails(failure) | Outcome::Harms(failure, _)) = self else { return None };
        (failure.op == op).then_some(failure)
    }

    /// Whether it is a call that fails at the callee's first operation, for want of a clause.
    pub fn enters_no_clause(&self) -> bool {
        let Outcome::Fails(failure) = self else { return false };
        let Cause::Inside(inner) = &failure.cause else { return false };
        inner.op == 0 && matches!(inner.cause, Cause::NoClause { after_recursion: false })
    }

    /// Whether it fails, or nothing is known to happen.
    pub fn never_goes_on(&self) -> bool {
        matches!(self, Outcome::Nothing | Outcome::Fails(_))
    }

    pub fn rank(&self) -> u8 {
        match self {
            Outcome::Nothing => 0,
            Outcome::Fails(_) => 1,
            Outcome::Leaves => 2,
            Outcome::Returns(_) | Outcome::Harms(..) => 3,
        }
    }
}
