//! The reference interpreter: the paper's big-step semantics, left to right. It is the oracle of the property tests,
//! so it shares nothing with the analysis but the syntax tree.
//!
//! It does exactly what the BEAM does, or stops. Arguments may be left open in part ([`Unknown::Input`]): the run goes
//! on until it looks at such a part, and then tells which values would be worth trying there.

mod bits;
mod builtins;
mod calls;
mod eval;
mod linking;
mod matching;
mod order;
mod suggest;
mod trail;
mod value;
mod world;

use std::collections::HashSet;
use std::sync::Arc;

pub use suggest::Variation;
pub use trail::{Crash, Fault, Position, Trail};
pub use value::{Float, Fun, Unknown, Value};

use crate::syntax::{Loc, Name};
use crate::{Module, ParseError};
use linking::Linker;
use world::World;

/// The expressions that one run may evaluate by default, which also bounds its stack.
const FUEL: u32 = 2_000;
/// The parts of a value that are built or looked at for one unit of fuel. Sharing can make a value exponentially large.
const PARTS_PER_FUEL: usize = 16;

/// Why an evaluation gives no value.
#[derive(Clone, Debug, PartialEq)]
pub enum Stop {
    /// The paper's `err`: an error of the language, by name.
    Error(Name),
    /// An exception that the program wrote.
    Raised {
        class: Name,
        reason: Value,
    },
    OutOfFuel,
    /// It met `?`, an effect or a function that the interpreter does not know, or looked at a hidden value.
    Unmodelled,
    /// The caller could let it go on.
    Needs(Need),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Need {
    /// A value for an open input. The candidates lead different ways, and may have open parts themselves.
    Input { input: u32, candidates: Vec<Value> },
    /// A server or table that the run has not made. Its address is a name, or an open input.
    Resource { resource: Resource, address: Value },
    /// To know that a module which the library lacks exists nowhere: see [`Interpreter::assume_absent`].
    Module(Name),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Resource {
    Server,
    Table,
}

impl Stop {
    fn error(name: impl ToString) -> Stop {
        Stop::Error(name.to_string().into())
    }

    /// Whether the BEAM would raise an exception here. Otherwise it is the interpreter that cannot go on.
    pub fn is_exception(&self) -> bool {
        matches!(self, Stop::Error(_) | Stop::Raised { .. })
    }
}

impl Unknown {
    /// The stop of a run that has to look at this value.
    fn needed(self, candidates: impl IntoIterator<Item = Value>) -> Stop {
        match self {
            Unknown::Input(input) => Stop::Needs(Need::Input { input, candidates: candidates.into_iter().collect() }),
            Unknown::Hidden => Stop::Unmodelled,
        }
    }
}

pub type Outcome = Result<Value, Stop>;

pub struct Interpreter<'m> {
    linker: Linker<'m>,
    world: World,
    tank: u32,
    fuel: u32,
    /// Choices take their alternatives in turn.
    choices: usize,
    /// The exception that is on its way up.
    fault: Fault,
    /// What [`Interpreter::following`] asked to be told. While there is one, `returned` and `survived` are not kept.
    trail: Option<Trail>,
    /// The expressions that gave a value in some run.
    pub returned: HashSet<Loc>,
    /// The expressions and clauses that were entered by a call that then returned.
    pub survived: HashSet<Loc>,
    /// Where each of the module's own calls stood when the last run failed, innermost first.
    pub failed_at: Vec<Loc>,
    /// The exceptions that nothing caught in the last run, in any of its processes.
    pub faults: Vec<Fault>,
    /// Whether the BEAM must do as the last run did: it made no choice.
    pub is_exact: bool,
}

impl<'m> Interpreter<'m> {
    pub fn new(module: &'m Module) -> Result<Self, ParseError> {
        let (world, fault, returned, survived, failed_at, faults) = Default::default();
        Ok(Interpreter {
            linker: Linker::new(module)?,
            world,
            tank: FUEL,
            fuel: 0,
            choices: 0,
            fault,
            trail: None,
            returned,
            survived,
            failed_at,
            faults,
            is_exact: true,
        })
    }

    /// Follows remote calls into the modules that `library` gives.
    pub fn with_library(mut self, library: &'m dyn Fn(&str) -> Option<Arc<Module>>) -> Self {
        self.linker.library = library;
        self
    }

    /// Lets each run evaluate this many expressions. Each may take a kilobyte of stack.
    pub fn with_fuel(mut self, fuel: u32) -> Self {
        self.tank = fuel;
        self
    }

    /// From now on a call of this module fails with `undef`.
    pub fn assume_absent(&mut self, module: Name) {
        self.linker.absent.push(module);
    }

    /// The fuel that the last run took.
    pub fn spent(&self) -> u32 {
        self.tank - self.fuel
    }

    /// A run of one of the module's functions, exported or not.
    pub fn run(&mut self, function: &str, args: &[Value]) -> Outcome {
        self.session(|interpreter| {
            let index = interpreter.linker.local(None, function, args.len())?;
            interpreter.call(index, args)
        })
    }

    /// A run of what `calls` does with [`Interpreter::call_exported`], as in a new shell. It lasts until the servers
    /// that it started have nothing more to do.
    pub fn session(&mut self, calls: impl FnOnce(&mut Self) -> Outcome) -> Outcome {
        (self.fuel, self.is_exact, self.world, self.fault) = (self.tank, true, World::default(), Fault::default());
        self.faults.clear();
        self.trail.iter_mut().for_each(Trail::start_run);
        let outcome = calls(self);
        let own = self.fault.stack.iter().filter(|spot| self.linker.is_own(spot.function));
        self.failed_at = own.map(|spot| spot.loc).collect();
        match &outcome {
            Err(stop) if !stop.is_exception() => return outcome,
            Err(stop) => self.crash(Crash::Exception(stop.clone())),
            Ok(_) => {}
        }
        self.settle().and(outcome)
    }

    fn spend(&mut self, fuel: usize) -> Result<(), Stop> {
        let is_enough = fuel <= self.fuel as usize;
        self.fuel = if is_enough { self.fuel - fuel as u32 } else { 0 };
        if is_enough { Ok(()) } else { Err(Stop::OutOfFuel) }
    }

    /// Pays for looking at all of a value.
    fn inspect(&mut self, value: &Value) -> Result<(), Stop> {
        if matches!(value, Value::Int(_) | Value::Atom(_) | Value::Nil) {
            return Ok(());
        }
        self.spend(value.parts().take((self.fuel as usize + 1) * PARTS_PER_FUEL).count() / PARTS_PER_FUEL)
    }

    /// Pays for a value that is used as a key, which must be known throughout.
    fn key(&mut self, value: &Value) -> Result<(), Stop> {
        self.inspect(value)?;
        builtins::Kind::Key.check(value).map(drop)
    }
}
