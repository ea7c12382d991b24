//! What comes out: the rules run forward on grammars in place of values.
//!
//! `len/1` on `?` gives `T = {zero} | {succ, T}`, and `hd/1` on `[]` gives a failure. Nothing here knows whether a
//! failure is worth reporting.

mod beliefs;
mod calls;
mod clauses;
mod dictionary;
mod dispatch;
mod guard;
mod handlers;
mod machines;
mod maps;
mod messages;
mod named_calls;
pub mod outcome;
mod pass;
mod record;
mod servers;
#[cfg(test)]
mod tests;
mod watch;

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::GiveUpCause;
use crate::carta::Automaton;
use crate::grammar::{FnId, Sym, Ty};
use crate::otp::requests::Channel;
use crate::otp::servers::Departure;
use crate::pmrs::{At, Program};
pub use beliefs::Beliefs;
pub use clauses::refusing_guard;
pub use machines::{CallbackMode, possible_states};
pub use named_calls::Mfa;
pub use outcome::Outcome;
pub use record::{Detail, Reached, Record, Site};

pub struct Evaluator<'a> {
    pub program: Program<'a>,
    pub automaton: Automaton,
    pub beliefs: Beliefs,
    /// By the sender, the server if it is certain, and the request.
    addressees: FxHashMap<(FnId, Option<FnId>, Channel, Ty), Option<beliefs::Addressee>>,
    stray_keys: FxHashMap<Sym, bool>,
    calls: calls::Calls,
    /// The step past which calls from the current site are no longer specialised.
    deadline: u64,
    /// The steps past it in which the bodies already entered may finish.
    overrun: u64,
    /// How many sites ran out of steps inside each function.
    exhausted: FxHashMap<FnId, u32>,
    /// How many recursive calls on smaller values have had no result to give yet.
    descents: u64,
    is_patient: bool,
    watch: Option<watch::Watch>,
    /// By each callback module's first function.
    departures: FxHashMap<FnId, Rc<[Departure]>>,
    /// For each call of a module that lacks the function, whether a probe excuses it.
    probed: FxHashMap<(At, Sym), bool>,
    /// The functions in which the analysis itself failed.
    pub panics: FxHashMap<FnId, GiveUpCause>,
}

impl<'a> Evaluator<'a> {
    pub fn new(program: Program<'a>) -> Self {
        Evaluator {
            program,
            automaton: Automaton::default(),
            calls: calls::Calls::default(),
            beliefs: Beliefs::Unneeded,
            addressees: FxHashMap::default(),
            stray_keys: FxHashMap::default(),
            watch: None,
            probed: FxHashMap::default(),
            departures: FxHashMap::default(),
            exhausted: FxHashMap::default(),
            overrun: 0,
            deadline: 0,
            descents: 0,
            is_patient: false,
            panics: FxHashMap::default(),
        }
    }
}
