//! What the check hands to the layers above it.

use std::rc::Rc;

use stt_lang::syntax::Loc;

use super::Callback;
use crate::Code;
use crate::eval::outcome::Failure;
use crate::grammar::{FnId, Ty};

/// A claim about one operation of the checked module.
pub struct Proof {
    pub function: FnId,
    pub op: u32,
    pub loc: Loc,
    pub code: Code,
    pub claim: Claim,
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
