//! Evaluating every function of the module with all that can reach it, callers first.

use std::rc::Rc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::callbacks::{self, Callback};
use crate::GiveUpCause;
use crate::eval::outcome::Failure;
use crate::eval::{Evaluator, Reached, Site};
use crate::fixpoint::Worklist;
use crate::grammar::{FnId, Ty, Tys};
use crate::pmrs::rules::OpKind;

/// Each field but the last is indexed by the module's own functions.
pub struct Survey {
    /// None for a function that nothing reaches.
    pub params: Vec<Option<Tys>>,
    /// By operation.
    pub sites: Vec<Vec<Site>>,
    pub given_up: Vec<Option<GiveUpCause>>,
    pub steps: Vec<u64>,
    /// Those whose results go to a behaviour.
    pub callbacks: Vec<(FnId, Callback)>,
}

impl Survey {
    /// Each direct call, from its caller to its callee.
    fn direct_calls(evaluator: &mut Evaluator) -> Vec<(usize, usize)> {
        let mut calls = Vec::new();
        for caller in (0..evaluator.program.own_count()).map(FnId) {
            let Some(Some(rules)) = evaluator.guarded(caller, |evaluator| evaluator.program.written_rules(caller))
            else {
                continue;
            };
            calls.extend(rules.ops().iter().filter_map(|op| match op.kind {
                OpKind::Call { function, .. } => Some((caller.0 as usize, function.0 as usize)),
                _ => None,
            }));
        }
        calls
    }

    pub fn of(evaluator: &mut Evaluator, cancelled: &AtomicBool) -> Survey {
        let count = evaluator.program.own_count() as usize;
        let mut pending = Worklist::new(count, Survey::direct_calls(evaluator));
        let mut survey = Survey {
            params: vec![None; count],
            sites: vec![Vec::new(); count],
            given_up: vec![None; count],
            steps: vec![0; count],
            callbacks: Vec::new(),
        };
        let mut is_open = false;
        let with_anything = |function| Reached { function, args: Tys::new() };
        let all = || (0..count as u32).map(FnId);
        let exported = all().filter(|&function| evaluator.program.is_entry(function));
        let mut calls: Vec<_> = exported.map(with_anything).collect();
        loop {
            for Reached { function: callee, mut args } in
                calls.drain(..).filter(|call| (call.function.0 as usize) < count)
            {
                let (index, signature) = (callee.0 as usize, evaluator.program.signature(callee));
                args.resize(signature.arity as usize, Ty::ANY);
                let grammar = &mut evaluator.program.grammar;
                for (arg, &old) in args.iter_mut().zip(survey.params[index].iter().flatten()) {
                    *arg = pending.grow(grammar, index, old, *arg);
                }
                if survey.params[index].as_ref() != Some(&args) {
                    survey.params[index] = Some(args);
                    pending.add(index);
                }
            }
            let Some(index) = pending.take() else {
                return Survey { callbacks: callbacks::of_module(evaluator, &survey), ..survey };
            };
            if cancelled.load(Ordering::Relaxed) {
                survey.sites.fill(Vec::new());
                return survey;
            }
            let start = evaluator.program.grammar.steps;
            let (function, params) = (FnId(index as u32), survey.params[index].clone().unwrap_or_default());
            let record = evaluator.guarded(function, |evaluator| evaluator.record(function, &params));
            let record = record.unwrap_or_else(|| Err(evaluator.panics[&function].clone()));
            survey.steps[index] += evaluator.program.grammar.steps - start;
            let is_unsupported =
                record.is_ok() && evaluator.program.written_rules(function).is_some_and(|r| r.has_unsupported);
            survey.given_up[index] =
                record.as_ref().err().cloned().or(is_unsupported.then_some(GiveUpCause::Unsupported));
            let record = record.unwrap_or_default();
            (survey.sites[index], calls) = (record.sites, record.calls);
            // Arguments that reach no clause would only blur those that do, and so hide the very call that has them.
            calls.extend(record.refused.into_iter().filter(|call| survey.params[call.function.0 as usize].is_none()));
            if survey.given_up[index].is_some() && !std::mem::replace(&mut is_open, true) {
                // Its calls are not known, so any function may get anything.
                calls.extend(all().map(with_anything));
            }
        }
    }

    /// The failure of each operation that has one of its own.
    pub fn failures(&self) -> impl Iterator<Item = &Rc<Failure>> {
        self.sites.iter().flat_map(|sites| (0..).zip(sites)).filter_map(|(op, site)| site.outcome.failure_at(op))
    }
}
