//! What may go into a function: the context-aware tree automaton, built on demand by a backward pass over its rules.
//!
//! A state is a [`Ty`] read from the root down, and a row of states, one for each argument, is a transition whose
//! context keeps the arguments related. For `pairs([]) -> []; pairs([_, _ | T]) -> pairs(T)` the rows are `([])` and
//! `([_, _ | T])`, where `T = [] | [_, _ | T]`. The automaton may accept too much, never too little.

pub(crate) mod inclusion;
mod row;
pub(crate) mod show;
mod solve;
mod steps;
#[cfg(test)]
mod tests;
mod walk;

use std::rc::Rc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::fixpoint::{Descent, Stack};
use crate::grammar::{FnId, Grammar, Ty, Tys};
use crate::pmrs::Program;
use solve::Solver;

/// A parameter that is known to be a closure of this function.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct KnownFun {
    pub parameter: usize,
    pub function: FnId,
}

type Funs = SmallVec<[KnownFun; 1]>;

/// The state for "`function` gives a tree that `result` accepts".
#[derive(Clone, PartialEq, Eq, Hash)]
struct Request {
    function: FnId,
    result: Ty,
    funs: Funs,
    strict: bool,
}

#[derive(Default)]
pub struct Automaton {
    /// Only a return counts. Otherwise code that cannot return, since it raises or loops, accepts what gets it that
    /// far, so that the operations in it still make their demands. Beside a way that returns it adds nothing.
    pub strict: bool,
    is_patient: bool,
    requests: Stack<Request, solve::Progress, Rc<[Tys]>>,
}

/// What the rest of a function, and the users of its result, demand of each of its operations.
#[derive(Default)]
pub struct Demands {
    values: Vec<Ty>,
    /// For each call, the callee's rows for every way on.
    arguments: FxHashMap<u32, Vec<Rc<[Tys]>>>,
}

impl Demands {
    pub fn of_value(&self, op: u32) -> Ty {
        self.values.get(op as usize).copied().unwrap_or(Ty::ANY)
    }

    /// Whether some arguments would do for the call, and these do not.
    pub fn reject(&self, grammar: &mut Grammar, op: u32, args: &[Ty]) -> bool {
        let rows = || self.arguments.get(&op).into_iter().flatten().flat_map(|rows| rows.iter());
        rows().next().is_some() && !rows().any(|row| fits(grammar, row, args))
    }
}

/// Whether the row accepts some of these arguments.
pub fn fits(grammar: &mut Grammar, row: &[Ty], args: &[Ty]) -> bool {
    row.iter().zip(args).all(|(&state, &arg)| grammar.overlaps(state, arg))
}

/// Joins the rows that differ in one argument, which loses no relation between arguments.
pub(crate) fn join_neighbours(grammar: &mut Grammar, rows: &[Tys]) -> Vec<Tys> {
    let mut joined: Vec<Tys> = Vec::new();
    for row in rows {
        match joined.iter_mut().find(|other| other.iter().zip(row).filter(|(a, b)| a != b).count() <= 1) {
            Some(other) => other.iter_mut().zip(row).for_each(|(state, &more)| *state = grammar.union(*state, more)),
            None => joined.push(row.clone()),
        }
    }
    if joined.len() < rows.len() { join_neighbours(grammar, &joined) } else { joined }
}

impl Automaton {
    /// A strict automaton with larger budgets, for answers that a person asked for.
    pub fn patient() -> Self {
        Automaton { strict: true, is_patient: true, ..Automaton::default() }
    }

    /// Rows of argument states. Arguments in no row never make the function return a value in `result`.
    pub fn accepted(&mut self, program: &mut Program, function: FnId, result: Ty) -> Rc<[Tys]> {
        self.accepted_with(program, function, result, &[])
    }

    /// The same, where the parameters in `funs` are closures of those functions, with any captured values.
    pub fn accepted_with(&mut self, program: &mut Program, function: FnId, result: Ty, funs: &[KnownFun]) -> Rc<[Tys]> {
        Solver::new(self, program).rows(function, result, funs.into(), Descent::MayNotShrink)
    }

    pub fn demands(&mut self, program: &mut Program, function: FnId, result: Ty, funs: &[KnownFun]) -> Demands {
        Solver::new(self, program).demands(function, result, funs)
    }
}
