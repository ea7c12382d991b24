//! The models of the built-in functions, in one table.

use crate::Code;
use crate::grammar::{Grammar, Ty};

/// Why a built-in returns for none of the arguments given.
#[derive(Clone, Debug)]
pub struct Rejection {
    pub code: Code,
    /// The argument to blame, counted from 0.
    pub argument: usize,
    pub reason: Reason,
}

#[derive(Clone, Debug)]
pub enum Reason {
    /// That argument would have to be one of these.
    Expected(Ty),
    /// A whole clause, such as "the map has no key region".
    Text(String),
}

pub struct Builtin {
    pub module: &'static str,
    pub name: &'static str,
    pub arity: usize,
}

pub fn find(_module: &str, _name: &str, _arity: usize) -> Option<&'static Builtin> {
    None
}

impl Builtin {
    /// Holds every value that the call can return for arguments among `args`, none of which is empty.
    pub fn apply(&self, _grammar: &mut Grammar, _args: &[Ty]) -> Result<Ty, Rejection> {
        Ok(Ty::ANY)
    }

    /// Narrows `args`, keeping every combination for which the call can return a value in `result`. False if none can.
    pub fn refine(&self, _grammar: &mut Grammar, _args: &mut [Ty], _result: Ty) -> bool {
        true
    }
}
