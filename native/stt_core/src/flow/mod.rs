//! The flow grammar: where each value that the code builds can go. This is the "abstract" step of the paper's check.
//!
//! A [`Node`] is a non-terminal, and stands for a variable, a result, a record's field or a store. Its productions are
//! [`Value`]s, one for each place that builds something, whose parts are nodes again. For
//!
//! ```erlang
//! plan([], Route) -> Route;
//! plan([Km | Rest], Route) -> plan(Rest, {drive, Km, Route}).
//! ```
//!
//! called as `plan(L, arrive)`, the grammar is `Route -> arrive | {drive, Km, Route}`. Nothing is widened, and an
//! unknown value is one production among the others, so it hides none of them.
//!
//! The grammar starts at the checked module's exports, and takes in the project's other modules as far as calls reach
//! them. It only proposes: it mixes the values of all callers, and drops some when a budget runs out. `check::replay`
//! decides which of its paths are open.

mod build;
mod calls;
mod demands;
mod graph;
mod own_data;
mod patterns;
mod stores;
#[cfg(test)]
mod tests;
mod uses;

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use stt_lang::syntax::Loc;

use crate::grammar::{FnId, Sym, Ty};
use crate::otp::models::Models;
use crate::otp::tables::TableOptions;
use crate::pmrs::At;
use crate::pmrs::rules::Rules;
pub use build::Builder;
pub use calls::may_be_followed;
pub use demands::{Demand, Need};
pub use graph::{Form, Graph, Node, Value, ValueId};
pub use own_data::Handover;
pub use uses::Fate;

/// One copy of a function in the grammar. A project's function has one; a library's has one for each place in the
/// project that calls it, so that two calls of `lists:map/2` do not mix their elements.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct CopyId(u32);

/// An operation of one copy.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Spot {
    pub copy: CopyId,
    pub op: u32,
}

/// Why a function has this copy.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Context {
    Project,
    /// It is a library's or a model, below this call in the project.
    Below(Spot),
    /// It is a part of the loop that runs this callback module.
    Server(Ty),
}

pub struct FunctionCopy {
    pub rules: Rc<Rules>,
    pub context: Context,
    params: Box<[Node]>,
    pub result: Node,
    /// The operations that may call it.
    pub callers: Vec<Spot>,
    /// The arguments of each of those calls.
    pub arguments: Vec<Box<[Node]>>,
    /// It, or something that it calls, changes a store, takes a message or starts a process.
    pub has_effects: bool,
    /// How many calls lie between it and the checked module's code, on the way by which it was taken in.
    pub remoteness: u32,
    /// It calls a function of its own module.
    pub calls_within: bool,
}

/// Where a run can start.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Root {
    /// An exported function of the checked module, or a fun that it hands out.
    Function(CopyId),
    /// The loop of the checked module's behaviour, and that module's name.
    Server(CopyId, Ty),
}

impl Root {
    pub fn copy(self) -> CopyId {
        let (Root::Function(copy) | Root::Server(copy, _)) = self;
        copy
    }
}

/// What the evaluator found that an operation of the checked module gives. None if it did not look.
pub type KnownResults<'r> = &'r dyn Fn(FnId, u32) -> Option<Ty>;

pub struct Flow {
    pub graph: Graph,
    pub models: Models,
    pub demands: Vec<Demand>,
    pub roots: Vec<Root>,
    pub gives: Vec<Handover>,
    pub takes: Vec<Handover>,
    /// Those that a replay has asked for, by the table's name.
    pub table_options: RefCell<FxHashMap<Option<Sym>, TableOptions>>,
    copies: Vec<FunctionCopy>,
    callees: FxHashMap<Spot, smallvec::SmallVec<[CopyId; 2]>>,
}

impl Flow {
    fn copy_ids(&self) -> impl Iterator<Item = CopyId> + use<> {
        (0..self.copies.len() as u32).map(CopyId)
    }

    pub fn project_functions(&self) -> impl Iterator<Item = FnId> {
        self.copies.iter().filter(|copy| copy.context == Context::Project).map(|copy| copy.rules.function)
    }

    pub fn copy(&self, copy: CopyId) -> &FunctionCopy {
        &self.copies[copy.0 as usize]
    }

    pub fn function(&self, copy: CopyId) -> FnId {
        self.copy(copy).rules.function
    }

    pub fn at(&self, spot: Spot) -> At {
        At { function: self.function(spot.copy), op: spot.op }
    }

    pub fn loc(&self, spot: Spot) -> Loc {
        self.copy(spot.copy).rules.op(spot.op).loc
    }

    pub fn callees(&self, spot: Spot) -> &[CopyId] {
        self.callees.get(&spot).map_or(&[], |callees| callees)
    }

    /// Whether a behaviour's loop calls it.
    pub fn is_callback(&self, copy: CopyId) -> bool {
        self.copy(copy).callers.iter().any(|caller| matches!(self.copy(caller.copy).context, Context::Server(_)))
    }

    /// Whether it is a part of `gen_statem`'s loop.
    pub fn is_in_machine(&self, copy: CopyId) -> bool {
        matches!(self.copy(copy).context, Context::Server(_)) && self.models.runs_states(self.function(copy))
    }

    /// The place in the project's own code that this one is, or lies below. None in a behaviour's loop.
    pub fn in_project(&self, spot: Spot) -> Option<Spot> {
        match self.copy(spot.copy).context {
            Context::Project => Some(spot),
            Context::Below(call) => Some(call),
            Context::Server(_) => None,
        }
    }
}
