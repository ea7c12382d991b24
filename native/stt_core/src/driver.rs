//! Checking one module: the proofs, then whether each crash is meant, then words for those that are not.

use std::cell::LazyCell;
use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use stt_lang::Module;

use crate::check::{self, Claim, Proof, SetAside, Survey};
use crate::eval::{Beliefs, Evaluator};
use crate::explain::reproduce::{Plan, add_reproducers};
use crate::explain::why::Account;
use crate::flow::{Flow, Spot};
use crate::grammar::FnId;
use crate::intent::paths::Rejected;
use crate::intent::{self, Verdict};
use crate::otp::{mocks, requests};
use crate::pmrs::{At, Library, Program, Topic};
use crate::values;
use crate::{Blame, Code, Finding, FunctionCost, GiveUp, GiveUpCause, ModuleReport, Place, explain, limits};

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
    let mut found: Vec<_> = views.iter_mut().flat_map(|view| view.findings(wanted, &mut report.blames)).collect();
    let is_asked =
        |_: &Flow, one: &Rejected| wanted == Wanted::Possible && matches!(one.verdict(), Verdict::Possible(_));
    let mut rejected = views[0].rejected_values(&is_asked);
    let witness = Witness { module, library, cancelled };
    witness.add_reproducers(&mut found, &BTreeMap::new());
    if let Some((flow, rejected)) = &mut rejected {
        found.extend(witness.judge(&mut views[0].evaluator.program, flow, rejected));
    }
    if let Some(view) = views.last_mut().filter(|view| view.evaluator.beliefs == Beliefs::Held)
        && view.has_several_replies()
        && let Some((flow, mut rejected)) = view.rejected_values(&|_, _| false)
    {
        found.extend(witness.judge(&mut view.evaluator.program, &flow, &mut rejected));
    }
    found.sort_by(|a, b| (&a.finding.place, a.order(), &a.finding).cmp(&(&b.finding.place, b.order(), &b.finding)));
    found.dedup_by(|a, b| a.finding.place == b.finding.place);
    for Judged { finding, verdict, rank } in found {
        let finding = Finding { note: finding.note.filter(|_| verdict == Verdict::Warning), ..finding };
        match verdict {
            Verdict::Error => report.findings.push(finding),
            Verdict::Warning => report.warnings.push(finding),
            Verdict::Possible(_) if wanted == Wanted::Possible => {
                report.possible.push(finding);
                report.ranks.push(rank);
            }
            _ => {}
        }
    }
    add_costs(&views, &mut report);
    report
}

/// The values that reach a line, and why it is or is not reported. `file` is a name without folders. The text is empty
/// if the module has no code from that file.
pub fn why(file: &str, line: u32, module: &Arc<Module>, library: &dyn Library, cancelled: &AtomicBool) -> String {
    let Some(mut lines) = explain::why::Line::of(module, file, line) else { return String::new() };
    let mut views = views(module, library, cancelled);
    let mut text = lines.move_to_code(&mut views[0].evaluator.program);
    for View { evaluator, survey, judged, set_aside, is_concerned } in &mut views {
        for function in evaluator.program.own_functions().filter(|function| is_concerned[function.0 as usize]) {
            let account = Account { survey, judged, set_aside };
            text.extend(evaluator.guarded(function, |evaluator| account.of_function(evaluator, function, &lines)));
        }
    }
    let own = views[0].evaluator.program.own_count();
    let is_there = |flow: &Flow, spot: Spot| flow.function(spot.copy).0 < own && lines.has(flow.loc(spot));
    let is_asked = |flow: &Flow, one: &Rejected| {
        let ends = [one.example.source, flow.demands[one.example.demand].spot];
        ends.into_iter().filter_map(|end| flow.in_project(end)).any(|end| is_there(flow, end))
    };
    if let Some((flow, mut rejected)) = views[0].rejected_values(&is_asked) {
        let program = &mut views[0].evaluator.program;
        Witness { module, library, cancelled }.judge(program, &flow, &mut rejected);
        let near = rejected.iter().filter(|one| is_asked(&flow, one));
        // `--possible` lists one value for each source and sink, and only a whole run tells which.
        let listed = LazyCell::new(|| check_module_for(Wanted::Possible, module, library, cancelled).possible);
        let is_listed = |place: &Place| listed.iter().any(|finding| finding.place == *place);
        text.extend(near.map(|one| explain::why::of_rejected(program, &flow, one, &is_listed)));
    }
    text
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
/// and all that only the tests reach is seen with the mocked modules unknown. A last view adds what rests on [`Beliefs`].
fn views<'a>(module: &Arc<Module>, library: &'a dyn Library, cancelled: &AtomicBool) -> Vec<View<'a>> {
    let mut views = proving_views(module, library, cancelled);
    let Evaluator { program, beliefs, .. } = &views[0].evaluator;
    // Tests send wrong requests on purpose.
    if *beliefs == Beliefs::Wanted && !program.is_listed(Topic::Tests, &module.header().name) {
        let mut view = View::of(Program::new(module, library), Beliefs::Held, cancelled);
        let known: Vec<_> = views[0].judged.iter().flat_map(|(proof, _)| proof.places()).collect();
        view.judged.retain(|(proof, verdict)| verdict.is_reported() && !known.contains(&proof.at()));
        view.is_concerned.fill(false);
        for (Proof { function, .. }, _) in &view.judged {
            view.is_concerned[function.0 as usize] = views[0].is_concerned[function.0 as usize];
        }
        views.push(view);
    }
    views
}

fn proving_views<'a>(module: &Arc<Module>, library: &'a dyn Library, cancelled: &AtomicBool) -> Vec<View<'a>> {
    let (mut program, view) =
        (Program::new(module, library), |program| View::of(program, Beliefs::Unneeded, cancelled));
    let Some(mocking) = mocks::of_module(&mut program) else { return vec![view(program)] };
    program.leave_out(&mocking.tests);
    let mut product = view(program);
    let mut tests = view(Program::new(module, library).with_unknown(&mocking.mocked));
    product.is_concerned = product.survey.params.iter().map(Option::is_some).collect();
    mocking.tests.iter().for_each(|test| product.is_concerned[test.0 as usize] = false);
    tests.is_concerned = product.is_concerned.iter().map(|is_product| !is_product).collect();
    vec![product, tests]
}

impl<'a> View<'a> {
    fn of(mut program: Program<'a>, beliefs: Beliefs, cancelled: &AtomicBool) -> Self {
        program.grammar.reserve(USUAL_NON_TERMINALS * program.own_count() as usize);
        let mut evaluator = Evaluator::new(program);
        evaluator.beliefs = beliefs;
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

    /// Whether some call of a server has replies of several forms, of which a caller may take only some.
    fn has_several_replies(&mut self) -> bool {
        let program = &mut self.evaluator.program;
        program.own_functions().zip(&self.survey.sites).any(|(function, sites)| {
            (0..).zip(sites).any(|(op, site)| {
                program.grammar.productions(site.outcome.values()).len() > 1
                    && requests::is_call(program, At { function, op })
            })
        })
    }

    /// The paper's check. Tests are left out: they are run, so a sure crash in one is meant, or rests on a mock.
    fn rejected_values(&mut self, is_asked: &dyn Fn(&Flow, &Rejected) -> bool) -> Option<(Flow, Vec<Rejected>)> {
        let program = &self.evaluator.program;
        if program.own_count() == 0 || program.is_listed(Topic::Tests, &program.own_module().header().name) {
            return None;
        }
        let slips = self
            .judged
            .iter()
            .filter(|(proof, verdict)| verdict.is_reported() || matches!(proof.claim, Claim::Fails(_)));
        let explained = slips.flat_map(|(proof, _)| proof.places()).collect();
        // The other findings stand without these.
        catch_unwind(AssertUnwindSafe(|| values::check(&mut self.evaluator, &self.survey, &explained, is_asked))).ok()
    }

    fn findings(&mut self, wanted: Wanted, blames: &mut Vec<Blame>) -> Vec<Judged> {
        let is_wanted = |verdict: Verdict| {
            verdict.is_reported() || wanted == Wanted::Possible && matches!(verdict, Verdict::Possible(_))
        };
        let shown = self
            .judged
            .iter()
            .filter(|&&(ref proof, verdict)| self.is_concerned[proof.function.0 as usize] && is_wanted(verdict));
        let findings = shown.filter_map(|&(ref proof, verdict)| {
            self.evaluator.guarded(proof.function, |Evaluator { program, .. }| {
                blames.extend(explain::blame(program, proof).filter(|_| verdict == Verdict::Error));
                Judged { finding: explain::finding(program, proof), verdict, rank: intent::rank(proof) }
            })
        });
        findings.collect()
    }
}

struct Judged {
    finding: Finding,
    verdict: Verdict,
    rank: u8,
}

impl Judged {
    /// Of several at one place, the first is kept.
    fn order(&self) -> (bool, bool, bool, u8) {
        let is_rejected_value = self.finding.code == Code::RejectedValue;
        (self.verdict != Verdict::Error, !self.verdict.is_reported(), is_rejected_value, self.rank)
    }
}

/// Runs the code of errors and warnings in the reference interpreter.
struct Witness<'w> {
    module: &'w Module,
    library: &'w dyn Library,
    cancelled: &'w AtomicBool,
}

impl Witness<'_> {
    /// Gives the places of those that are exact. A finding stands without its reproducer.
    fn add_reproducers(&self, all: &mut [Judged], hints: &BTreeMap<Place, Plan>) -> Vec<Place> {
        let mut reported: Vec<_> = all.iter_mut().filter(|one| one.verdict.is_reported()).collect();
        reported.sort_by(|a, b| a.finding.cmp(&b.finding));
        let mut findings: Vec<_> = reported.iter().map(|one| one.finding.clone()).collect();
        let hint = |finding: &Finding| hints.get(&finding.place).cloned().into_iter().collect();
        let search = || add_reproducers(self.module, self.library, &mut findings, &hint, self.cancelled);
        let exact = catch_unwind(AssertUnwindSafe(search)).unwrap_or_default();
        reported.into_iter().zip(findings).for_each(|(one, finding)| one.finding = finding);
        exact
    }

    /// Settles the last fact of each value that has a path, which is whether that path is exact.
    fn judge(&self, program: &mut Program, flow: &Flow, rejected: &mut [Rejected]) -> Vec<Judged> {
        let mut judged = Vec::new();
        for one in rejected.iter_mut().filter(|one| !matches!(one.verdict(), Verdict::Meant(_))) {
            let Some(path) = &one.path else { continue };
            let finding = explain::paths::finding(program, flow, one, path);
            let hints = [(finding.place.clone(), explain::paths::hint(program, path))].into();
            let mut found = [Judged { finding, verdict: one.verdict(), rank: one.facts.rank() }];
            one.settle(!self.add_reproducers(&mut found, &hints).is_empty());
            judged.extend(found.map(|found| Judged { verdict: one.verdict(), ..found }));
        }
        judged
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
