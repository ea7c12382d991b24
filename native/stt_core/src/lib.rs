//! The analysis. It is pure: code comes in through a [`Library`], and findings go out as values.

mod finding;

pub use finding::{Code, Finding, FunctionCost, GiveUp, GiveUpCause, ModuleReport, Place, Step};
