//! What the check hands to the layers above it.

use std::rc::Rc;

use stt_lang::syntax::Loc;

use super::Callback;
use crate::Code;
use crate::eval::outcome::Failure;
use crate::grammar::{FnId, Ty, Tys};
use crate::pmrs::At;

/// A claim about one operation of the checked module.
pub struct Proof {
    pub function: FnId,
    pub op: u32,
    pub loc: Loc,
    pub code: Code,
    pub claim: Claim,
}

impl Proof {
    /// The operation, and those that fail because of it.
    pub fn places(&self) -> Vec<At> {
        let failures: Vec<&Failure> = match &self.claim {
            Claim::Fails(failure) => vec![failure],
            Claim::Doomed(doomed) => doomed.ends.iter().filter_map(End::failure).collect(),
        };
        failures.into_iter().flat_map(Failure::chain).map(Failure::at).chain([self.at()]).collect()
    }

    pub fn at(&self) -> At {
        At { function: self.function, op: self.op }
    }
}

pub enum Claim {
    /// The operation fails whenever it is reached.
    Fails(Rc<Failure>),
    /// The operation ends an arm, and every run that goes on with its value fails.
    Doomed(Doomed),
}

pub struct Doomed {
    pub value: Ty,
    /// `value` is only one of the operation's values, all of which the automaton rejects.
    pub is_example: bool,
    /// The values with which some run could go on.
    pub demand: Ty,
    /// Where the runs fail. There is at least one.
    pub ends: Vec<End>,
    pub runs: Vec<Resumption>,
}

/// A run through one function, from an operation that has the doomed value or holds it.
pub struct Resumption {
    pub at: At,
    pub params: Tys,
    /// It replaces the operation's own value.
    pub value: Option<Ty>,
}

pub enum End {
    Fails(Rc<Failure>),
    /// `function` is a callback, and its behaviour rejects this result.
    Behaviour {
        function: FnId,
        callback: Callback,
        result: Ty,
    },
}

impl End {
    pub fn failure(&self) -> Option<&Failure> {
        if let End::Fails(failure) = self { Some(failure) } else { None }
    }
}

/// An operation that fails, or whose value is refused, and yet has no proof of its own.
pub struct SetAside {
    pub at: At,
    pub why: Aside,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Aside {
    /// It calls something that fails there whatever it is given.
    Follows(At),
    /// It fails only because of what that call passes.
    ExplainedBy(At),
    /// It passes on the value from there, or is another way into the same fault.
    SameAs(At),
    /// No other arm of its function does its job better.
    OnlyArm,
    /// Its place also stands for runs that do not take it.
    SharedPlace,
    /// It calls something that can raise, and may be meant to.
    MayRaise,
    /// Running its value forward did not fail every time, or took too many runs.
    Unconfirmed,
}
