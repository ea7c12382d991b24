//! Reproducers: one call of an exported function, or a few, that the reference interpreter sees fail as a finding says.

mod call_graph;
mod claim;
mod domain;
mod plan;
mod search;
mod show;
#[cfg(test)]
mod tests;

use std::sync::atomic::{AtomicBool, Ordering};

pub use plan::{Call, Plan, partly_known};
use stt_lang::Module;
use stt_lang::interpret::Interpreter;

use crate::elixir::Syntax;
use crate::{Code, Finding, Library, Place, limits};
use call_graph::CallGraph;
use domain::Domains;
use search::PlanSearch;

/// For findings of `module`, or of modules that the library has. `hints` gives plans that are likely to show one; they
/// are tried beside those that start from the exported functions of the finding's own module.
///
/// Gives the places of the findings that are exact: one call shows them, with arguments that are surely within its spec.
pub fn add_reproducers(
    module: &Module,
    library: &dyn Library,
    findings: &mut [Finding],
    hints: &dyn Fn(&Finding) -> Vec<Plan>,
    cancelled: &AtomicBool,
) -> Vec<Place> {
    let mut exact = Vec::new();
    let (find, mut fuel) = (|name: &str| library.module(name), limits::MODULE_REPRODUCER_FUEL);
    for findings in findings.chunk_by_mut(|a, b| a.module == b.module) {
        let other = if findings[0].module == module.header().name { None } else { find(&findings[0].module) };
        let home = other.as_deref().unwrap_or(module);
        let Ok(interpreter) = Interpreter::new(home) else { continue };
        let mut interpreter = interpreter.with_library(&find).with_fuel(limits::RUN_FUEL);
        let (graph, mut domains) = (CallGraph::of(home, &interpreter), Domains::new(home, library));
        for finding in findings.iter_mut().take_while(|_| !cancelled.load(Ordering::Relaxed)) {
            let mut search = |most_calls| {
                let budget = fuel.min(limits::REPRODUCER_FUEL);
                let mut search = PlanSearch::new(&mut interpreter, &graph, &mut domains, library, finding, budget);
                let found = search.run(hints(finding), most_calls);
                fuel -= budget - search.fuel;
                found
            };
            let mut found = search(limits::REPRODUCER_CALLS);
            if finding.code == Code::RejectedValue && found.as_ref().is_some_and(|plan| plan.calls.len() > 1) {
                found = search(1).or(found);
            }
            let is_exact = |plan: &Plan| matches!(&*plan.calls, [call] if domains.of(call).is_exact);
            exact.extend(found.as_ref().is_some_and(is_exact).then(|| finding.place.clone()));
            finding.reproducer = found.map(|plan| Syntax::of(home).code(plan.to_string()));
        }
    }
    exact
}
