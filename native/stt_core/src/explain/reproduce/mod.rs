//! Reproducers: one call of an exported function, or a few, that the reference interpreter sees fail as a finding says.

mod claim;
mod plan;
mod search;
mod show;
#[cfg(test)]
mod tests;
mod ways;

use std::sync::atomic::{AtomicBool, Ordering};

pub use plan::{Call, Plan, partly_known};
use stt_lang::Module;
use stt_lang::interpret::Interpreter;

use crate::elixir::Syntax;
use crate::{Finding, Library, limits};
use search::Search;
use ways::Ways;

/// For findings of `module`, or of modules that the library has. `hints` gives plans that are likely to show one; they
/// are tried beside those that start from the exported functions of the finding's own module.
pub fn add_reproducers(
    module: &Module,
    library: &dyn Library,
    findings: &mut [Finding],
    hints: &dyn Fn(&Finding) -> Vec<Plan>,
    cancelled: &AtomicBool,
) {
    let (find, mut fuel) = (|name: &str| library.module(name), limits::MODULE_REPRODUCER_FUEL);
    for findings in findings.chunk_by_mut(|a, b| a.module == b.module) {
        let other = if findings[0].module == module.header().name { None } else { find(&findings[0].module) };
        let home = other.as_deref().unwrap_or(module);
        let Ok(interpreter) = Interpreter::new(home) else { continue };
        let mut interpreter = interpreter.with_library(&find).with_fuel(limits::RUN_FUEL);
        let ways = Ways::of(home, &interpreter);
        for finding in findings.iter_mut().take_while(|_| !cancelled.load(Ordering::Relaxed)) {
            let budget = fuel.min(limits::REPRODUCER_FUEL);
            let mut search = Search::new(&mut interpreter, &ways, library, finding, budget);
            let found = search.run(hints(finding));
            fuel -= budget - search.fuel;
            finding.reproducer = found.map(|plan| Syntax::of(home).code(plan.to_string()));
        }
    }
}
