//! Checking one module: the proofs, then whether each crash is meant, then words for those that are not.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use stt_lang::Module;

use crate::check::{self, Survey};
use crate::eval::Evaluator;
use crate::explain::reproduce::add_reproducers;
use crate::grammar::FnId;
use crate::intent::{self, Verdict};
use crate::pmrs::{Library, Program};
use crate::{Finding, FunctionCost, GiveUp, ModuleReport, explain, limits};

/// The definite errors of one module. It depends on nothing but the module and the library's answers.
pub fn check_module(module: &Arc<Module>, library: &dyn Library, cancelled: &AtomicBool) -> ModuleReport {
    let mut evaluator = Evaluator::new(Program::new(module, library));
    let mut survey = Survey::of(&mut evaluator, cancelled);
    let mut findings = Vec::new();
    for proof in check::proofs(&mut evaluator, &mut survey) {
        let finding = evaluator.guarded(proof.function, |evaluator| {
            let is_slip = intent::judge(evaluator, &survey, &proof) == Verdict::Slip;
            is_slip.then(|| explain::finding(&mut evaluator.program, &proof))
        });
        findings.extend(finding.flatten());
    }
    findings.sort();
    findings.dedup_by(|a, b| a.place == b.place);
    // A finding stands without its reproducer.
    _ = catch_unwind(AssertUnwindSafe(|| add_reproducers(module, library, &mut findings, &|_| Vec::new(), cancelled)));
    report(&mut evaluator, survey, findings)
}

/// Adds what each written function cost, and which were given up.
fn report(evaluator: &mut Evaluator, mut survey: Survey, findings: Vec<Finding>) -> ModuleReport {
    for (function, cause) in std::mem::take(&mut evaluator.panics) {
        survey.given_up[function.0 as usize] = Some(cause);
    }
    let mut written = BTreeMap::<_, (u64, Option<_>)>::new();
    for (function, (steps, cause)) in (0..).map(FnId).zip(survey.steps.into_iter().zip(survey.given_up)) {
        let entry = written.entry(evaluator.program.owner(function)).or_default();
        *entry = (entry.0 + steps, entry.1.take().or(cause));
    }
    written.retain(|(name, _), _| name != "module_info");
    let mut report = ModuleReport { findings, functions: written.len(), ..ModuleReport::default() };
    for ((function, arity), (steps, cause)) in written {
        report.given_up.extend(cause.map(|cause| GiveUp { function: function.clone(), arity, cause }));
        report.costliest.push(FunctionCost { function, arity, steps });
    }
    report.costliest.sort_by_key(|cost| std::cmp::Reverse(cost.steps));
    report.costliest.truncate(limits::COSTLIEST_FUNCTIONS);
    report
}
