//! The paper's check of one module: abstract, check, refine; then the verdict on each way that is confirmed.
//!
//! A replay is costly and most counterexamples have no sign of a slip, so the sign is looked for first, and decides
//! which are replayed at all.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::check::Survey;
use crate::check::inclusion::counterexamples;
use crate::check::replay::{Allowance, Effort, Replay, Replayed};
use crate::eval::Evaluator;
use crate::flow::{Flow, Spot, ValueId};
use crate::grammar::FnId;
use crate::intent::Verdict;
use crate::intent::slips::{Slip, Suspect, Vocabulary};
use crate::intent::ways::{self, Rejected};
use crate::limits;
use crate::pmrs::{At, Program};

/// `explained` are the operations whose failure another finding accounts for. Without a sign of a slip, a
/// counterexample is replayed only if `is_asked` holds for where it is built or rejected.
pub fn check(
    evaluator: &mut Evaluator,
    survey: &Survey,
    explained: &FxHashSet<At>,
    is_asked: &dyn Fn(&Flow, Spot) -> bool,
) -> (Flow, Vec<Rejected>) {
    let known =
        |function: FnId, op: u32| Some(survey.sites.get(function.0 as usize)?.get(op as usize)?.outcome.values());
    let callbacks: Vec<_> = survey.callbacks.iter().map(|&(it, answers)| (it, answers.accepted)).collect();
    let flow = Flow::of(evaluator, &known, &callbacks);
    let vocabulary = Vocabulary::of(&evaluator.program.grammar, &flow);
    let mut rejected = suspects(&mut evaluator.program, &flow, &vocabulary, is_asked);
    rejected.retain(|one| {
        let place = flow.in_project(flow.demands[one.example.demand].spot);
        !explained.contains(&one.origin) && place.is_some_and(|place| !explained.contains(&flow.at(place)))
    });
    let (replay, settled) = (Replay::new(&flow, survey), FxHashSet::default());
    Refinement { evaluator, flow: &flow, vocabulary: &vocabulary, replay, settled }.refine(&mut rejected);
    (flow, rejected)
}

/// The counterexamples that are worth a replay, in the order in which they are tried.
fn suspects(
    program: &mut Program,
    flow: &Flow,
    vocabulary: &Vocabulary,
    is_asked: &dyn Fn(&Flow, Spot) -> bool,
) -> Vec<Rejected> {
    let (all, mut found) = (counterexamples(program, flow), Vec::new());
    for alike in all.chunk_by(|a, b| a.demand == b.demand) {
        let Some(place) = flow.in_project(flow.demands[alike[0].demand].spot) else { continue };
        for &example in alike {
            let Some(origin) = flow.in_project(example.origin) else { continue };
            let apart = [origin, place].map(|end| flow.copy(end.copy).remoteness);
            if !apart.contains(&0) && apart[0] + apart[1] > limits::FOREIGN_WAY_REMOTENESS {
                continue;
            }
            // A dependency's code may be followed, but is not reported on.
            let module = program.home_name(flow.function(origin.copy));
            if !flow.loc(origin).is_written() || !program.is_in_project(module) {
                continue;
            }
            let mut suspect = Suspect::new(program, flow, vocabulary, &example);
            let (slip, is_asked) = (suspect.slip(alike), is_asked(flow, origin) || is_asked(flow, place));
            let allowance = slip.map_or(Allowance::ANY, |slip| suspect.allowance(slip));
            if slip.is_some() || is_asked {
                found.push(Rejected { example, origin: flow.at(origin), slip, allowance, is_asked, confirmed: None });
            }
        }
    }
    // Those in one function come first: they are the cheapest, and the least likely to be mixed up.
    found.sort_by_key(|one| {
        let is_apart = one.example.origin.copy != flow.demands[one.example.demand].spot.copy;
        (one.slip.is_none(), one.slip.map(Slip::effort), !program.is_own(one.origin.function), is_apart)
    });
    found
}

/// One end of a way. One finding speaks for all the ways with that end, and a few refutations do too.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum End {
    Value(ValueId),
    Demand(usize),
}

fn ends(one: &Rejected) -> impl Iterator<Item = End> + Clone + use<> {
    // Each misspelling is a slip of its own.
    let is_its_own = matches!(one.slip, Some(Slip::Misspelt { .. } | Slip::StrayKey { .. }));
    [End::Value(one.example.value)].into_iter().chain((!is_its_own).then_some(End::Demand(one.example.demand)))
}

struct Refinement<'r, 'a> {
    evaluator: &'r mut Evaluator<'a>,
    flow: &'r Flow,
    vocabulary: &'r Vocabulary,
    replay: Replay<'r>,
    settled: FxHashSet<End>,
}

impl Refinement<'_, '_> {
    /// Most ways are confirmed or refuted in a few steps, so each gets a glance before any gets a long search.
    fn refine(&mut self, rejected: &mut [Rejected]) {
        let with_signs = rejected.iter_mut().filter(|one| one.slip.is_some()).collect();
        let undecided = self.round(with_signs, |_| Effort::Glance);
        self.round(undecided, |one| one.slip.map_or(Effort::Asked, Slip::effort));
        let asked = rejected.iter_mut().filter(|one| one.is_asked && one.confirmed.is_none()).collect();
        self.round(asked, |_| Effort::Asked);
    }

    /// Gives those that ran out of steps.
    fn round<'o>(&mut self, all: Vec<&'o mut Rejected>, effort: fn(&Rejected) -> Effort) -> Vec<&'o mut Rejected> {
        let (mut tries, mut undecided) = (FxHashMap::<End, u32>::default(), Vec::new());
        for one in all {
            let (effort, ends) = (effort(one), ends(one));
            let is_done = |end| self.settled.contains(&end) || tries.get(&end).is_some_and(|&n| n >= effort.tries());
            if ends.clone().any(is_done) {
                continue;
            }
            ends.clone().for_each(|end| *tries.entry(end).or_default() += 1);
            let allowance = if effort == Effort::Asked { Allowance::ANY } else { one.allowance };
            let replayed = self.replay.confirm(self.evaluator, &one.example, effort, allowance);
            match replayed {
                Replayed::Confirmed(way) => {
                    let verdict =
                        ways::judge(&mut self.evaluator.program, self.flow, self.vocabulary, one, &way, effort);
                    self.settled.extend(ends.filter(|_| verdict == Verdict::Slip || effort == Effort::Asked));
                    one.confirmed = Some((*way, verdict));
                }
                Replayed::Refuted => {}
                Replayed::OutOfSteps => undecided.push(one),
            }
        }
        undecided
    }
}
