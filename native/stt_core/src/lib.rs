//! The analysis. It is pure: code comes in through a [`Library`], and findings go out as values.

pub mod builtins;
mod finding;
pub mod grammar;
mod limits;

pub use finding::{Code, Finding, FunctionCost, GiveUp, GiveUpCause, ModuleReport, Place, Step};
pub use limits::STACK_BYTES;
