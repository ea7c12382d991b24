//! The paper's check of one module: abstract, check, refine; then the verdict on each way that is confirmed.
//!
//! A replay is costly and most counterexamples have no sign of a slip, so the sign is looked for first, and decides
//! which are replayed at all.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::check::Survey;
use crate::check::inclusion::counterexamples;
use crate::check::replay::{Effort, Guesses, Replay};
use crate::eval::Evaluator;
use crate::flow::{Flow, Spot, ValueId};
use crate::grammar::FnId;
use crate::intent::slips::{Slip, Suspect, Vocabulary};
use crate::intent::ways::{self, Rejected};
use crate::intent::{Sign, Verdict};
use crate::pmrs::{At, Program};

/// More tries than any counterexample gets.
const SETTLED: u32 = 1_000;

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
    let flow = Flow::of(evaluator, &known);
    let vocabulary = Vocabulary::of(&evaluator.program.grammar, &flow);
    let all = counterexamples(&mut evaluator.program, &flow);
    let mut rejected = Vec::new();
    for &example in &all {
        let place = flow.demands[example.demand].spot;
        let (Some(origin), Some(user)) = (flow.in_project(example.origin), flow.in_project(place)) else { continue };
        let mut suspect = Suspect::new(&mut evaluator.program, &flow, &vocabulary, &example);
        let slip = suspect.slip(&all);
        let allowance = slip.map_or(Guesses::ANY, |slip| suspect.allowance(slip));
        let is_asked = is_asked(&flow, origin) || is_asked(&flow, user);
        if (slip.is_some() || is_asked)
            && flow.loc(origin).is_written()
            && is_checked(&mut evaluator.program, flow.function(origin.copy))
            && [origin, user].iter().all(|&spot| !explained.contains(&flow.at(spot)))
        {
            rejected.push(Rejected { example, origin: flow.at(origin), slip, allowance, is_asked, confirmed: None });
        }
    }
    // Those in one function come first: they are the cheapest, and the least likely to be mixed up.
    rejected.sort_by_key(|one| {
        let is_apart = one.example.origin.copy != flow.demands[one.example.demand].spot.copy;
        (one.slip.is_none(), one.slip.map(Slip::effort), !evaluator.program.is_own(one.origin.function), is_apart)
    });
    let (mut replay, mut tries) = (Replay::new(&flow, survey), FxHashMap::<Tried, u32>::default());
    for Rejected { example, origin, slip, allowance, confirmed, .. } in &mut rejected {
        let (effort, ends) =
            (slip.map_or(Effort::Asked, Slip::effort), [Tried::Value(example.value), Tried::Demand(example.demand)]);
        // Each misspelling is a slip of its own. Otherwise one finding speaks for a place, and a few refutations do.
        let ends =
            if matches!(slip, Some(Slip::Misspelt { .. } | Slip::StrayKey { .. })) { &ends[..1] } else { &ends[..] };
        if ends.iter().any(|end| tries.get(end).is_some_and(|&count| count >= effort.tries())) {
            continue;
        }
        *confirmed = replay.confirm(evaluator, example, effort, *allowance).map(|way| {
            let weight =
                ways::weigh(&mut Suspect::new(&mut evaluator.program, &flow, &vocabulary, example), *slip, &way);
            let verdict = ways::excuse(&mut evaluator.program, *origin, &way).unwrap_or(weight);
            (way, verdict)
        });
        let is_settled = confirmed.as_ref().is_some_and(|(_, verdict)| *verdict == Verdict::Slip || slip.is_none());
        ends.iter().for_each(|&end| *tries.entry(end).or_default() += if is_settled { SETTLED } else { 1 });
    }
    for one in rejected.iter_mut().filter(|one| one.is_asked && one.slip.is_some() && one.confirmed.is_none()) {
        if tries.get(&Tried::Demand(one.example.demand)).is_none_or(|&count| count < SETTLED)
            && let Some(way) = replay.confirm(evaluator, &one.example, Effort::Asked, Guesses::ANY)
        {
            let verdict = ways::excuse(&mut evaluator.program, one.origin, &way);
            one.confirmed = Some((way, verdict.unwrap_or(Verdict::Possible(Sign::Guessed))));
            tries.insert(Tried::Demand(one.example.demand), SETTLED);
        }
    }
    (flow, rejected)
}

/// A dependency's code may be followed, but is not reported on.
fn is_checked(program: &mut Program, function: FnId) -> bool {
    let module = program.home_name(function);
    program.is_in_project(module)
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Tried {
    Value(ValueId),
    Demand(usize),
}
