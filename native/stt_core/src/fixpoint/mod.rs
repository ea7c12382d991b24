//! Least fixpoints over the call graph. Every pass that meets recursion gets its loop from here.
//!
//! What a function *answers*, be it results or accepted arguments, is asked for on demand, and is solved on a
//! [`Stack`]. What a function *is handed* by all its callers, be it arguments or demands on its result, is pushed down
//! by a [`Worklist`].

mod stack;
mod worklist;

pub use stack::{Descent, Frame, Recursion, Round, Stack, solve};
pub use worklist::Worklist;
