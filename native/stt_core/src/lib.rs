//! The analysis. It is pure: code comes in through a [`Library`], and findings go out as values.

pub mod builtins;
pub mod carta;
pub mod check;
mod driver;
pub mod elixir;
mod emit;
pub mod eval;
pub mod explain;
mod finding;
mod fixpoint;
pub mod flow;
pub mod grammar;
pub mod intent;
mod limits;
pub mod otp;
pub mod pmrs;
mod query;
#[cfg(test)]
mod tests;
mod types;
mod values;

pub use carta::inclusion::Inclusion;
pub use driver::{Wanted, check_module, check_module_for, why};
pub use emit::{Stage, emit};
pub use finding::{Blame, Code, Finding, FunctionCost, GiveUp, GiveUpCause, ModuleReport, Place, Step};
pub use limits::STACK_BYTES;
pub use pmrs::{Fact, Library, Topic};
pub use query::{NoSuchFunction, Query};
pub use types::{SuccessType, success_types};
