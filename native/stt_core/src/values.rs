//! The paper's check of one module: abstract, check, refine.
//!
//! A replay is costly, and so is the search of the project for a use. So each counterexample starts with the facts in its
//! favour, and is looked into only for as long as it may still be reported.

use std::cmp::Reverse;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::check::Survey;
use crate::check::inclusion::counterexamples;
use crate::check::replay::{Replay, Replayed};
use crate::eval::{Beliefs, Evaluator};
use crate::flow::{Builder, Fate, Flow, Spot, ValueId};
use crate::grammar::FnId;
use crate::intent::paths::Rejected;
use crate::intent::{NearMiss, Suspect, Vocabulary};
use crate::limits;
use crate::otp::requests;
use crate::pmrs::{At, Program};

/// `explained` are the operations whose failure another finding accounts for. A counterexample that can be no error or
/// warning is replayed only if `is_asked` holds for it.
pub fn check(
    evaluator: &mut Evaluator,
    survey: &Survey,
    explained: &FxHashSet<At>,
    is_asked: &dyn Fn(&Flow, &Rejected) -> bool,
) -> (Flow, Vec<Rejected>) {
    let known =
        |function: FnId, op: u32| Some(survey.sites.get(function.0 as usize)?.get(op as usize)?.outcome.values());
    let callbacks: Vec<_> = survey.callbacks.iter().map(|&(it, answers)| (it, answers.accepted)).collect();
    let mut builder = Builder::of(evaluator, &known, &callbacks);
    let (evaluator, flow) = (&mut *builder.evaluator, &builder.flow);
    let mut rejected = suspects(&mut evaluator.program, flow, explained);
    if evaluator.beliefs == Beliefs::Held {
        // The check without beliefs has spoken for all other values.
        rejected.retain(|one| requests::is_call(&mut evaluator.program, one.source));
        rejected.iter_mut().for_each(|one| one.facts.is_believed = true);
    }
    rejected.retain(|one| one.verdict().is_reported() || is_asked(flow, one));
    let (mut likely, mut others): (Vec<_>, Vec<_>) = rejected.iter_mut().partition(|one| one.verdict().is_reported());
    // Most paths are confirmed or refuted in a few steps, so each gets a glance before any gets a long search.
    let mut refinement = Refinement { evaluator, replay: Replay::new(flow, survey), settled: FxHashSet::default() };
    refinement.round(&mut likely, limits::GLANCE_STEPS);
    refinement.round(&mut likely, limits::REPLAY_STEPS);
    // With steps of their own, so that asking for them changes no finding.
    refinement.replay = Replay::new(flow, survey);
    refinement.round(&mut others, limits::REPLAY_STEPS);
    let is_open =
        |one: &&mut Rejected| one.path.is_some() && one.facts.fate != Fate::Used && one.verdict().is_reported();
    for one in rejected.iter_mut().filter(is_open) {
        one.facts.fate = builder.fate(one.example.value);
    }
    (builder.flow, rejected)
}

/// The counterexamples in the project's code, in the order in which they are tried.
fn suspects(program: &mut Program, flow: &Flow, explained: &FxHashSet<At>) -> Vec<Rejected> {
    let (vocabulary, mut found) = (Vocabulary::of(&program.grammar, flow), Vec::new());
    for example in counterexamples(program, flow) {
        let ends = [example.source, flow.demands[example.demand].spot].map(|end| flow.in_project(end));
        let [Some(source), Some(sink)] = ends else { continue };
        if !is_ours(program, flow, source, sink) || [source, sink].iter().any(|&end| explained.contains(&flow.at(end)))
        {
            continue;
        }
        found.push(Rejected::new(Suspect::new(program, flow, &vocabulary, &example), flow.at(source)));
    }
    // Those in one function are the cheapest, and the least likely to be mixed up.
    found.sort_by_key(|one| {
        let is_apart = one.example.source.copy != flow.demands[one.example.demand].spot.copy;
        (Reverse(one.facts.likeness), one.facts.rank(), !program.is_own(one.source.function), is_apart)
    });
    found
}

/// Whether this module's check speaks for the path. A dependency's code may be followed, but is not reported on.
fn is_ours(program: &mut Program, flow: &Flow, source: Spot, sink: Spot) -> bool {
    let apart = [source, sink].map(|end| flow.copy(end.copy).remoteness);
    let module = program.home_name(flow.function(source.copy));
    (apart.contains(&0) || apart[0] + apart[1] <= limits::FOREIGN_PATH_REMOTENESS)
        && flow.loc(source).is_written()
        && program.is_in_project(module)
}

/// One end of a path. One finding speaks for all the paths with that end, and a few refutations do too.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum PathEnd {
    Value(ValueId),
    Demand(usize),
}

fn ends(one: &Rejected) -> impl Iterator<Item = PathEnd> + Clone + use<> {
    // Each misspelling is a slip of its own.
    let is_its_own = matches!(one.near_miss, Some(NearMiss::Misspelt { .. } | NearMiss::StrayKey { .. }));
    [PathEnd::Value(one.example.value)].into_iter().chain((!is_its_own).then_some(PathEnd::Demand(one.example.demand)))
}

struct Refinement<'r, 'a> {
    evaluator: &'r mut Evaluator<'a>,
    replay: Replay<'r>,
    settled: FxHashSet<PathEnd>,
}

impl Refinement<'_, '_> {
    /// Leaves in `all` those that ran out of steps.
    fn round(&mut self, all: &mut Vec<&mut Rejected>, steps: u64) {
        let mut tries = FxHashMap::<PathEnd, u32>::default();
        all.retain_mut(|one| {
            let (ends, was_likely) = (ends(one), one.verdict().is_reported());
            let is_done = |end| self.settled.contains(&end) || tries.get(&end) >= Some(&limits::REPLAY_TRIES);
            if ends.clone().any(is_done) {
                return false;
            }
            ends.clone().for_each(|end| *tries.entry(end).or_default() += 1);
            match self.replay.confirm(self.evaluator, &one.example, steps) {
                Replayed::Confirmed(path) => {
                    one.confirm(&mut self.evaluator.program, *path);
                    self.settled.extend(ends.filter(|_| one.verdict().is_reported() || !was_likely));
                    false
                }
                dead_end => matches!(one.dead_end.insert(dead_end), Replayed::OutOfSteps),
            }
        });
    }
}
