//! Checking one module: the proofs, then whether each crash is meant, then words for those that are not.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use stt_lang::Module;

use crate::check::{self, Claim, Proof, SetAside, Survey};
use crate::eval::Evaluator;
use crate::explain::reproduce::{Plan, add_reproducers};
use crate::explain::why::Account;
use crate::flow::{Flow, Spot};
use crate::grammar::FnId;
use crate::intent::ways::Rejected;
use crate::intent::{self, Verdict};
use crate::otp::mocks;
use crate::pmrs::{Library, Program, Topic};
use crate::values;
use crate::{Finding, FunctionCost, GiveUp, GiveUpCause, ModuleReport, Place, explain, limits};

/// What the analysis makes for each function of a module.
const USUAL_NON_TERMINALS: usize = 40;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wanted {
    Findings,
    /// [`ModuleReport::possible`] as well.
    Possible,
}

/// The definite errors of one module. It depends on nothing but the module and the library's answers.
pub fn check_module(module: &Arc<Module>, library: &dyn Library, cancelled: &AtomicBool) -> ModuleReport {
    check_module_for(Wanted::Findings, module, library, cancelled)
}

pub fn check_module_for(
    wanted: Wanted,
    module: &Arc<Module>,
    library: &dyn Library,
    cancelled: &AtomicBool,
) -> ModuleReport {
    let (mut report, mut views) = (ModuleReport::default(), views(module, library, cancelled));
    views.iter_mut().for_each(|view| view.add_findings(wanted, &mut report));
    let hints = views[0].add_rejected_values(wanted, &mut report);
    for findings in [&mut report.findings, &mut report.possible] {
        findings.sort();
        findings.dedup_by(|a, b| a.place == b.place);
    }
    // A finding stands without its reproducer.
    _ = catch_unwind(AssertUnwindSafe(|| {
        add_reproducers(
            module,
            library,
            &mut report.findings,
            &|finding| hints.get(&finding.place).cloned().into_iter().collect(),
            cancelled,
        )
    }));
    add_costs(&views, &mut report);
    report
}

/// The values that reach a line, and why it is or is not reported. `file` is a name without folders. The text is empty
/// if the module has no code from that file.
pub fn why(file: &str, line: u32, module: &Arc<Module>, library: &dyn Library, cancelled: &AtomicBool) -> String {
    let Some(lines) = explain::why::Line::of(module, file, line) else { return String::new() };
    let (mut text, mut views) = (String::new(), views(module, library, cancelled));
    for View { evaluator, survey, judged, set_aside, is_concerned } in &mut views {
        for function in evaluator.program.own_functions().filter(|function| is_concerned[function.0 as usize]) {
            let account = Account { survey, judged, set_aside };
            text.extend(evaluator.guarded(function, |evaluator| account.of_function(evaluator, function, &lines)));
        }
    }
    let own = views[0].evaluator.program.own_count();
    let is_asked = |flow: &Flow, spot: Spot| flow.function(spot.copy).0 < own && lines.has(flow.loc(spot));
    if let Some((flow, rejected)) = views[0].rejected_values(&is_asked) {
        let ends = |one: &Rejected| {
            [one.example.origin, flow.demands[one.example.demand].spot].map(|spot| flow.in_project(spot))
        };
        let near = rejected.iter().filter(|one| ends(one).into_iter().flatten().any(|spot| is_asked(&flow, spot)));
        text.extend(near.map(|one| explain::why::of_rejected(&mut views[0].evaluator.program, &flow, one)));
    }
    if text.is_empty() { lines.without_code() } else { text }
}

/// The module, analysed under one set of premises.
struct View<'a> {
    evaluator: Evaluator<'a>,
    survey: Survey,
    judged: Vec<(Proof, Verdict)>,
    set_aside: Vec<SetAside>,
    /// For each function, whether this is the view that speaks for it.
    is_concerned: Vec<bool>,
}

/// One view, unless the module's tests use mocks. Then the product is seen with the real modules and without the tests,
/// and all that only the tests reach is seen with the mocked modules unknown.
fn views<'a>(module: &Arc<Module>, library: &'a dyn Library, cancelled: &AtomicBool) -> Vec<View<'a>> {
    let mut program = Program::new(module, library);
    let Some(mocking) = mocks::of_module(&mut program) else { return vec![View::of(program, cancelled)] };
    program.leave_out(&mocking.tests);
    let mut product = View::of(program, cancelled);
    let mut tests = View::of(Program::new(module, library).with_unknown(&mocking.mocked), cancelled);
    product.is_concerned = product.survey.params.iter().map(Option::is_some).collect();
    mocking.tests.iter().for_each(|test| product.is_concerned[test.0 as usize] = false);
    tests.is_concerned = product.is_concerned.iter().map(|is_product| !is_product).collect();
    vec![product, tests]
}

impl<'a> View<'a> {
    fn of(mut program: Program<'a>, cancelled: &AtomicBool) -> Self {
        program.grammar.reserve(USUAL_NON_TERMINALS * program.own_count() as usize);
        let mut evaluator = Evaluator::new(program);
        let mut survey = Survey::of(&mut evaluator, cancelled);
        let mut set_aside = Vec::new();
        let proofs = check::proofs(&mut evaluator, &mut survey, &mut set_aside);
        let judged = proofs.into_iter().filter_map(|proof| {
            let verdict = evaluator.guarded(proof.function, |evaluator| intent::judge(evaluator, &survey, &proof))?;
            Some((proof, verdict))
        });
        let judged = judged.collect();
        View { is_concerned: vec![true; survey.params.len()], evaluator, survey, judged, set_aside }
    }

    /// The paper's check. Tests are left out: they are run, so a sure crash in one is meant, or rests on a mock.
    fn rejected_values(&mut self, is_asked: &dyn Fn(&Flow, Spot) -> bool) -> Option<(Flow, Vec<Rejected>)> {
        let program = &self.evaluator.program;
        if program.own_count() == 0 || program.is_listed(Topic::Tests, &program.own_module().header().name) {
            return None;
        }
        let slips = self
            .judged
            .iter()
            .filter(|(proof, verdict)| *verdict == Verdict::Slip || matches!(proof.claim, Claim::Fails(_)));
        let explained = slips.flat_map(|(proof, _)| proof.places()).collect();
        // The other findings stand without these.
        catch_unwind(AssertUnwindSafe(|| values::check(&mut self.evaluator, &self.survey, &explained, is_asked))).ok()
    }

    /// Gives the calls that may reproduce each finding.
    fn add_rejected_values(&mut self, wanted: Wanted, report: &mut ModuleReport) -> BTreeMap<Place, Plan> {
        let mut hints = BTreeMap::new();
        let Some((flow, rejected)) = self.rejected_values(&|_, _| wanted == Wanted::Possible) else { return hints };
        for one in &rejected {
            let (way, findings) = match &one.confirmed {
                Some((way, Verdict::Slip)) => (way, &mut report.findings),
                Some((way, Verdict::Possible(_))) if wanted == Wanted::Possible => (way, &mut report.possible),
                _ => continue,
            };
            let finding = explain::ways::finding(&mut self.evaluator.program, &flow, one, way);
            hints.insert(finding.place.clone(), explain::ways::hint(&self.evaluator.program, way));
            findings.push(finding);
        }
        hints
    }

    fn add_findings(&mut self, wanted: Wanted, report: &mut ModuleReport) {
        for (proof, verdict) in self.judged.iter().filter(|(proof, _)| self.is_concerned[proof.function.0 as usize]) {
            let findings: &mut Vec<Finding> = match verdict {
                Verdict::Slip => &mut report.findings,
                Verdict::Possible(_) if wanted == Wanted::Possible => &mut report.possible,
                _ => continue,
            };
            self.evaluator.guarded(proof.function, |Evaluator { program, .. }| {
                findings.push(explain::finding(program, proof));
                report.blames.extend(explain::blame(program, proof).filter(|_| *verdict == Verdict::Slip));
            });
        }
    }
}

/// What each written function cost, and which were given up.
fn add_costs(views: &[View], report: &mut ModuleReport) {
    #[derive(Default)]
    struct Cost {
        steps: u64,
        given_up: Option<GiveUpCause>,
    }
    let mut written = BTreeMap::<_, Cost>::new();
    for View { evaluator, survey, .. } in views {
        for (function, (steps, cause)) in (0..).map(FnId).zip(survey.steps.iter().zip(&survey.given_up)) {
            let cost = written.entry(evaluator.program.owner(function)).or_default();
            cost.steps += steps;
            cost.given_up = cost.given_up.take().or(evaluator.panics.get(&function).or(cause.as_ref()).cloned());
        }
    }
    written.retain(|(name, _), _| name != "module_info");
    report.functions = written.len();
    for ((function, arity), Cost { steps, given_up }) in written {
        report.given_up.extend(given_up.map(|cause| GiveUp { function: function.clone(), arity, cause }));
        report.costliest.push(FunctionCost { function, arity, steps });
    }
    report.costliest.sort_by_key(|cost| std::cmp::Reverse(cost.steps));
    report.costliest.truncate(limits::COSTLIEST_FUNCTIONS);
}
