//! The "refine" step of the paper's loop: is there one run that builds a counterexample's value and brings it to the
//! place that rejects it?
//!
//! The flow grammar mixes what all callers pass, so most of its counterexamples cannot happen. A *run* follows a single
//! path through the rules, with symbols for what comes from outside, and so mixes nothing. In
//!
//! ```erlang
//! Value = case Kind of text -> "a"; number -> 1 end,
//! case Kind of text -> length(Value); number -> Value + 1 end
//! ```
//!
//! the run that builds `1` has learnt that `Kind` is `number`, and cannot take the arm with `length/1`.
//!
//! A run may assume anything of its symbols, as long as its assumptions agree. Calls that lie off its path are put off,
//! and are run at the end on what has been assumed of their arguments and results. Runs differ in their choices, and
//! [`search`] tries the most promising first. If none arrives, there is no finding.

mod arrival;
mod assumptions;
mod calls;
mod cells;
mod clauses;
mod deferred;
mod facts;
mod guide;
mod maps;
mod patterns;
mod processes;
mod run;
mod search;
mod solver;
mod stores;
mod world;

use std::rc::Rc;

use super::Survey;
use super::inclusion::Counterexample;
use crate::eval::Evaluator;
use crate::eval::outcome::Failure;
use crate::flow::{Context, CopyId, Flow, Root, Spot};
use crate::grammar::{FnId, Ty, Tys};
use crate::limits;
use crate::pmrs::At;
pub use assumptions::{Assumed, Assumption};
use guide::Guide;
use search::PathSearch;

/// How a value is shown to get from its source to its sink.
pub struct Path {
    /// The value, with all that the run knows of it.
    pub value: Ty,
    pub hops: Vec<Hop>,
    /// From the project's last operation down to where the error is raised.
    pub failure: Rc<Failure>,
    /// The `try`s that the failure lies in.
    pub handlers: Vec<Handler>,
    /// The calls that make up the run, each with what is known of its arguments. None for a server's loop.
    pub entries: Vec<(FnId, Tys)>,
    pub assumptions: Vec<Assumption>,
}

pub enum Replayed {
    Confirmed(Box<Path>),
    /// Every run that was worth trying has contradicted itself.
    Refuted,
    /// The same, but for some that could not be followed.
    Blind,
    OutOfSteps,
}

/// One move of the value, at an operation of the project.
#[derive(Clone, Copy, PartialEq)]
pub struct Hop {
    pub spot: Spot,
    pub kind: Move,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Move {
    PassedTo(FnId),
    ReturnedBy(FnId),
    Stored,
    Fetched,
    Sent,
    /// A callback returns it as its server's state, and this one gets it.
    KeptFor(FnId),
}

#[derive(Clone, Copy)]
pub struct Handler {
    pub at: At,
    /// It lies above the function that connects the value with the failure.
    pub is_far: bool,
}

/// Where a run starts.
#[derive(Clone, Copy)]
struct Start {
    first: Root,
    /// The lowest function from which both places are reached. The value is built after this is entered.
    apex: CopyId,
    /// A later call, which finds the value in a store or is given the first call's result.
    second: Option<Root>,
}

pub struct Replay<'r> {
    flow: &'r Flow,
    survey: &'r Survey,
    /// The steps that are left for the module.
    steps: u64,
}

impl<'r> Replay<'r> {
    pub fn new(flow: &'r Flow, survey: &'r Survey) -> Self {
        let operations = survey.sites.iter().map(Vec::len).sum::<usize>() as u64;
        let steps = limits::MODULE_REPLAY_STEPS + operations * limits::REPLAY_STEPS_PER_OPERATION;
        Replay { flow, survey, steps }
    }

    pub fn confirm(&mut self, evaluator: &mut Evaluator, example: &Counterexample, steps: u64) -> Replayed {
        let budget = steps.min(self.steps);
        if budget == 0 {
            return Replayed::OutOfSteps;
        }
        let flow = self.flow;
        let source = Guide::to(flow, &[example.source]);
        let failure = Guide::to(flow, &[flow.demands[example.demand].spot]);
        let is_own =
            |copy| flow.copy(copy).context == Context::Project && evaluator.program.is_own(flow.function(copy));
        // What lies wholly in other modules is left to their own checks.
        let ends = [example.source, flow.demands[example.demand].spot];
        let has_own_end = ends.into_iter().filter_map(|end| flow.in_project(end)).any(|end| is_own(end.copy));
        let is_loop = |copy: &CopyId| matches!(flow.copy(*copy).context, Context::Server(_));
        let is_start = |&copy: &CopyId| {
            is_own(copy) || (has_own_end || is_loop(&copy)) && flow.roots.iter().any(|root| root.copy() == copy)
        };
        let mut apexes: Vec<_> = source.copies().filter(is_start).collect();
        apexes.retain(|&copy| failure.distance(copy).is_some());
        apexes.sort_by_key(|&copy| (source.distance(copy).zip(failure.distance(copy)).map(|(a, b)| a + b), copy));
        // A server's loop is far from both places, and joins them all the same.
        let starts = apexes.iter().enumerate().filter(|&(rank, copy)| rank < limits::REPLAY_STARTS || is_loop(copy));
        let mut search = PathSearch::new(evaluator, flow, self.survey, example, [&source, &failure], budget);
        let path = starts.into_iter().find_map(|(_, &apex)| self.through(&mut search, apex));
        let path = path.or_else(|| self.in_two_calls(&mut search, &source, &failure));
        let PathSearch { spent, was_cut_short, was_blind, .. } = search;
        self.steps = self.steps.saturating_sub(spent + limits::REPLAY_EVALUATION_STEPS);
        let is_joined_here = |hop: &Hop| {
            hop.kind == Move::Stored
                || flow.in_project(hop.spot).is_none_or(|spot| evaluator.program.is_own(flow.function(spot.copy)))
        };
        match path.filter(|path| has_own_end || path.hops.iter().any(is_joined_here)) {
            Some(path) => Replayed::Confirmed(Box::new(path)),
            None if was_cut_short => Replayed::OutOfSteps,
            None if was_blind => Replayed::Blind,
            None => Replayed::Refuted,
        }
    }

    /// Most counterexamples are refuted in the apex itself. For the others, a caller must be able to set it on its way.
    fn through(&self, search: &mut PathSearch, apex: CopyId) -> Option<Path> {
        let as_root = self.flow.roots.iter().copied().find(|root| root.copy() == apex);
        let path = search.find(Start { first: as_root.unwrap_or(Root::Function(apex)), apex, second: None })?;
        if as_root.is_some() {
            return Some(path);
        }
        let callers = Guide::to(self.flow, &self.flow.copy(apex).callers);
        self.nearest_roots(&callers).find_map(|first| search.find(Start { first, apex, second: None }))
    }

    fn in_two_calls(&self, search: &mut PathSearch, source: &Guide, failure: &Guide) -> Option<Path> {
        let firsts = self.nearest_roots(source).filter(|root| matches!(root, Root::Function(_)));
        let mut starts = firsts.flat_map(|first| {
            self.nearest_roots(failure).map(move |second| Start { first, apex: first.copy(), second: Some(second) })
        });
        starts.find_map(|start| search.find(start))
    }

    fn nearest_roots(&self, guide: &Guide) -> impl Iterator<Item = Root> + use<> {
        let mut roots: Vec<_> =
            self.flow.roots.iter().filter_map(|&root| Some((guide.distance(root.copy())?, root))).collect();
        roots.sort_by_key(|&(distance, root)| (distance, root.copy()));
        roots.into_iter().take(limits::REPLAY_STARTS).map(|(_, root)| root)
    }
}
