//! The order in which runs are tried. A run is named by its choices, and makes the likeliest one wherever they end.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::guide::Guide;
use super::run::{Run, Stage, Stop};
use super::{Path, Start};
use crate::check::Survey;
use crate::check::inclusion::Counterexample;
use crate::eval::Evaluator;
use crate::flow::Flow;
use crate::grammar::{FnId, Ty};
use crate::limits;

/// What all runs of one start share.
pub(super) struct Task<'t> {
    pub flow: &'t Flow,
    pub survey: &'t Survey,
    pub example: &'t Counterexample,
    /// The outline of the counterexample's value.
    pub outline: Ty,
    pub start: Start,
    pub to_apex: Guide,
    pub to_source: &'t Guide,
    pub to_sink: &'t Guide,
}

/// The choices of one run.
#[derive(Default)]
pub(super) struct Choices {
    /// Each choice, and how many alternatives there were.
    made: Vec<(u8, u8)>,
    script: Vec<u8>,
    /// The operations that runs have passed at each stage.
    covered: FxHashSet<(Stage, FnId, u32)>,
}

impl Choices {
    /// One of `count` alternatives, of which the first is the likeliest.
    pub fn pick(&mut self, count: usize) -> usize {
        if count <= 1 {
            return 0;
        }
        let choice = self.script.get(self.made.len()).copied().unwrap_or(0);
        self.made.push((choice, count.min(limits::REPLAY_ALTERNATIVES) as u8));
        usize::from(choice).min(count - 1)
    }

    pub fn cover(&mut self, stage: Stage, function: FnId, op: u32) {
        self.covered.insert((stage, function, op));
    }
}

/// An earlier run's choices up to `position`, and another one there. The greatest is tried first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Variation {
    /// How many of its forerunners in a row passed no new operation.
    staleness: Reverse<u32>,
    progress: u32,
    run: u32,
    position: usize,
    choice: Reverse<u8>,
    before: Rc<[u8]>,
}

pub(super) struct PathSearch<'s, 'a> {
    evaluator: &'s mut Evaluator<'a>,
    flow: &'s Flow,
    survey: &'s Survey,
    example: &'s Counterexample,
    guides: [&'s Guide; 2],
    budget: u64,
    pub spent: u64,
    pub was_cut_short: bool,
    pub was_blind: bool,
}

impl<'s, 'a> PathSearch<'s, 'a> {
    pub fn new(
        evaluator: &'s mut Evaluator<'a>,
        flow: &'s Flow,
        survey: &'s Survey,
        example: &'s Counterexample,
        guides: [&'s Guide; 2],
        budget: u64,
    ) -> Self {
        PathSearch {
            evaluator,
            flow,
            survey,
            example,
            guides,
            budget,
            spent: 0,
            was_cut_short: false,
            was_blind: false,
        }
    }

    pub fn find(&mut self, start: Start) -> Option<Path> {
        let PathSearch { flow, survey, example, guides: [to_source, to_sink], .. } = *self;
        let callers = if start.first.copy() == start.apex { &[][..] } else { &flow.copy(start.apex).callers };
        let (outline, to_apex) = (flow.graph.value(example.value).outline, Guide::to(flow, callers));
        let task = Task { flow, survey, example, outline, start, to_apex, to_source, to_sink };
        let (mut choices, mut variations, mut staleness) = (Choices::default(), BinaryHeap::new(), 0);
        let deadline = (self.spent + self.budget / 2).min(self.budget);
        for number in 0.. {
            if self.spent >= deadline {
                self.was_cut_short = true;
                break;
            }
            let covered = choices.covered.len();
            let mut run = Run::new(self.evaluator, &task, &mut choices);
            let stop = run.follow();
            let progress = run.progress();
            self.spent += run.steps;
            self.was_blind |= matches!(stop, Stop::Blind);
            if let Stop::Arrived(path) = stop {
                return Some(*path);
            }
            staleness = if choices.covered.len() > covered { 0 } else { staleness + 1 };
            let before: Rc<[u8]> = choices.made.iter().map(|&(choice, _)| choice).collect();
            for (position, (_, count)) in choices.made.drain(..).enumerate().skip(choices.script.len()) {
                variations.extend((1..count).map(|choice| {
                    let (staleness, choice, before) = (Reverse(staleness), Reverse(choice), Rc::clone(&before));
                    Variation { staleness, progress, run: number, position, choice, before }
                }));
            }
            let next = variations.pop().filter(|next| next.staleness.0 <= limits::REPLAY_STALENESS)?;
            choices.script = next.before[..next.position].iter().copied().chain([next.choice.0]).collect();
            staleness = next.staleness.0;
        }
        None
    }
}
