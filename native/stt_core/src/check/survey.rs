//! Evaluating every function of the module with all that can reach it, callers first.

use std::sync::atomic::{AtomicBool, Ordering};

use crate::GiveUpCause;
use crate::eval::{Evaluator, Record, Site};
use crate::fixpoint::Worklist;
use crate::grammar::{FnId, Ty, Tys};
use crate::pmrs::rules::OpKind;

/// Each field is indexed by the module's own functions.
pub struct Survey {
    /// None for a function that nothing reaches.
    pub params: Vec<Option<Tys>>,
    /// Lifted from inside a `try` that catches errors.
    pub protected: Vec<bool>,
    /// By operation.
    pub sites: Vec<Vec<Site>>,
    pub given_up: Vec<Option<GiveUpCause>>,
    pub steps: Vec<u64>,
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
            protected: vec![false; count],
            sites: vec![Vec::new(); count],
            given_up: vec![None; count],
            steps: vec![0; count],
        };
        let mut is_open = false;
        let all = || (0..count as u32).map(FnId);
        let exported = all().filter(|&function| evaluator.program.signature(function).exported);
        let mut calls: Vec<_> = exported.map(|function| (function, Tys::new(), false)).collect();
        loop {
            for (callee, mut args, protected) in calls.drain(..).filter(|call| (call.0.0 as usize) < count) {
                let (index, signature) = (callee.0 as usize, evaluator.program.signature(callee));
                survey.protected[index] |= protected && signature.lifted_from.is_some();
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
            let Some(index) = pending.take() else { return survey };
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
            let refused;
            Record { sites: survey.sites[index], calls, refused } = record.unwrap_or_default();
            // Arguments that reach no clause would only blur those that do, and so hide the very call that has them.
            calls.extend(refused.into_iter().filter(|call| survey.params[call.0.0 as usize].is_none()));
            if survey.given_up[index].is_some() && !std::mem::replace(&mut is_open, true) {
                // Its calls are not known, so any function may get anything. A lifted one may be protected too.
                calls.extend(all().map(|function| (function, Tys::new(), false)));
            }
            if survey.given_up[index].is_some() {
                let owner = evaluator.program.owner(function);
                let lifted = all().filter(|&other| evaluator.program.owner(other) == owner);
                calls.extend(lifted.map(|function| (function, Tys::new(), true)));
            }
        }
    }
}
