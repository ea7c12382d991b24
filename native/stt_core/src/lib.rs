//! The analysis. It is pure: code comes in through a [`Library`], and findings go out as values.

pub mod builtins;
pub mod carta;
pub mod check;
mod emit;
mod finding;
pub mod grammar;
mod limits;
pub mod pmrs;
mod query;
mod reproduce;
mod types;

pub use carta::inclusion::Inclusion;
pub use check::check_module;
pub use emit::{Stage, emit};
pub use finding::{Code, Finding, FunctionCost, GiveUp, GiveUpCause, ModuleReport, Place, Step};
pub use limits::STACK_BYTES;
pub use pmrs::Library;
pub use query::{NoSuchFunction, Query};
pub use types::{SuccessType, success_types};
