//! The search for a plan that shows one finding. It starts from calls whose arguments are all open, and fills in a part
//! only when a run looks at it, once for each way that the code can go from there (lazy narrowing). Plans whose runs
//! came near the finding, or took a clause that none took before, are continued first.
//!
//! With `f({a, N}) when N > 9 -> ...`, the run of `f(?)` asks for `{a, ?}`, and that of `f({a, ?})` for 9, 10 or 8.

use std::collections::{BTreeMap, VecDeque};

use rustc_hash::{FxHashMap, FxHashSet};
use stt_lang::interpret::{Interpreter, Need, Outcome, Resource, Stop, Unknown, Value};

use super::claim::{self, last_place, position};
use super::plan::{Call, Plan, is_writable};
use super::ways::{Distances, Ways};
use crate::grammar::quote_atom;
use crate::{Code, Finding, Library, limits};

/// The fuel that a run costs beside its expressions.
const RUN_OVERHEAD: u32 = 40;
/// The fuel for each part of a new plan.
const PART_OVERHEAD: u32 = 3;
/// How often one variation is tried, in different plans.
const VARIATION_TRIES: u32 = 3;

/// What a step adds to a plan's cost until its run makes a discovery.
const FIRST_CHOICE: u32 = 1;
const LATER_CHOICE: u32 = 3;
const VARIATION: u32 = 4;
/// What each call between a run and the finding adds.
const DISTANCE: u32 = 2;

struct Candidate {
    plan: Plan,
    /// The cost of its steps since the last discovery.
    staleness: u32,
}

pub struct Search<'a, 'm> {
    interpreter: &'a mut Interpreter<'m>,
    ways: &'a Ways<'m>,
    library: &'a dyn Library,
    finding: &'a Finding,
    distances: Distances,
    pub fuel: u32,
    /// By cost, and then in order of arrival.
    queue: BTreeMap<u32, VecDeque<Candidate>>,
    seen: FxHashSet<Plan>,
    tries: FxHashMap<(Value, Value), u32>,
}

impl<'a, 'm> Search<'a, 'm> {
    pub fn new(
        interpreter: &'a mut Interpreter<'m>,
        ways: &'a Ways<'m>,
        library: &'a dyn Library,
        finding: &'a Finding,
        fuel: u32,
    ) -> Self {
        let files = finding.trace.iter().map(|step| step.place.file.clone()).collect();
        interpreter.following(position(&finding.place), files);
        let distances = ways.distances(ways.module.find(&finding.function, finding.arity));
        let (queue, seen, tries) = Default::default();
        Search { interpreter, ways, library, finding, distances, fuel, queue, seen, tries }
    }

    pub fn run(&mut self, hints: Vec<Plan>) -> Option<Plan> {
        let entries = self.ways.entries(&self.distances);
        let served: Vec<_> = entries.iter().filter_map(|entry| self.ways.through_behaviour(entry)).collect();
        let nearest = entries.into_iter().take(limits::REPRODUCER_ENTRIES).map(Plan::from);
        hints.into_iter().chain(nearest).for_each(|plan| self.add(plan, 0, 0));
        served.into_iter().for_each(|plan| self.add(plan, 0, LATER_CHOICE));
        let mut last_discovery = self.fuel;
        while let Some(Candidate { plan, staleness }) = self.next() {
            let discoveries = self.interpreter.trail().discoveries();
            let outcome = self.outcome(&plan);
            if claim::is_shown(self.finding, self.interpreter, &outcome) {
                return Some(self.simplified(plan).closed());
            }
            let is_new = self.interpreter.trail().discoveries() > discoveries;
            let staleness = if is_new { 0 } else { staleness };
            if is_new {
                last_discovery = self.fuel;
            } else if last_discovery - self.fuel > limits::FRUITLESS_FUEL {
                break;
            }
            let distance = self.distance();
            for (cost, successor) in self.successors(&plan, outcome) {
                self.add(successor, distance, staleness + cost);
            }
        }
        None
    }

    fn add(&mut self, plan: Plan, distance: u32, staleness: u32) {
        let (plan, size) = (plan.numbered(), plan.parts().len());
        self.fuel = self.fuel.saturating_sub(size as u32 * PART_OVERHEAD);
        if size <= limits::REPRODUCER_PARTS
            && plan.calls.len() <= limits::REPRODUCER_CALLS
            && self.seen.insert(plan.clone())
        {
            let cost = distance * DISTANCE + staleness + plan.calls.len() as u32 + size as u32 / 8;
            self.queue.entry(cost).or_default().push_back(Candidate { plan, staleness });
        }
    }

    fn next(&mut self) -> Option<Candidate> {
        self.queue.values_mut().find_map(VecDeque::pop_front).filter(|_| self.fuel > 0)
    }

    fn outcome(&mut self, plan: &Plan) -> Outcome {
        let outcome = plan.run(self.interpreter);
        self.fuel = self.fuel.saturating_sub(self.interpreter.spent() + RUN_OVERHEAD);
        match outcome {
            Err(Stop::Needs(Need::Module(name))) if self.is_missing(&name) => {
                self.interpreter.assume_absent(name);
                self.outcome(plan)
            }
            outcome => outcome,
        }
    }

    /// Whether the finding is that this module exists nowhere.
    fn is_missing(&self, module: &str) -> bool {
        self.finding.code == Code::Undef && self.finding.message.contains(&format!(" {}:", quote_atom(module)))
    }

    /// How near the last run came.
    fn distance(&mut self) -> u32 {
        let trail = self.interpreter.trail();
        let nearest = trail.called.iter().filter_map(|&function| self.distances[function]).min();
        if trail.is_reached { 0 } else { 2 + nearest.unwrap_or(1) }
    }

    /// The plans that may get further than this one did, each with the cost of the step.
    fn successors(&mut self, plan: &Plan, outcome: Outcome) -> Vec<(u32, Plan)> {
        let choices = match outcome {
            Err(Stop::Needs(Need::Input { input, candidates })) => self.filled(plan, input, &candidates),
            Err(Stop::Needs(Need::Resource { resource, address })) => self.supplied(plan, resource, &address),
            Ok(result) if self.interpreter.trail().is_reached => self.consumed(plan, &result),
            _ => Vec::new(),
        };
        let costs = [FIRST_CHOICE].into_iter().chain(std::iter::repeat(LATER_CHOICE));
        costs.zip(choices).chain(self.varied(plan).into_iter().map(|plan| (VARIATION, plan))).collect()
    }

    /// A whole argument may be a record that the module builds for its callers.
    fn filled(&self, plan: &Plan, input: u32, candidates: &[Value]) -> Vec<Plan> {
        let (open, mut plans) = (Value::Unknown(Unknown::Input(input)), Vec::new());
        if let Some(user) = plan.calls.iter().position(|call| call.args.contains(&open)) {
            let builders = candidates.iter().flat_map(|candidate| self.ways.builders(candidate));
            plans.extend(builders.map(|builder| preceded(plan, user, builder, &open)));
        }
        plans.extend(candidates.iter().filter(|value| is_writable(value)).map(|value| replaced(plan, &open, value)));
        plans
    }

    /// A named server may also be started by the module of that name.
    fn supplied(&self, plan: &Plan, resource: Resource, address: &Value) -> Vec<Plan> {
        let mut makers = self.ways.makers(resource);
        if let Value::Atom(name) = address
            && let Some(module) = self.library.module(name)
        {
            let starts = module.signatures().iter().filter(|one| one.exported && one.name.starts_with("start"));
            makers.extend(
                starts.map(|one| Call::new(name, &one.name, vec![Value::OPEN; one.arity as usize]).giving_ok()),
            );
        }
        let open = if matches!(address, Value::Unknown(_)) { address } else { &Value::OPEN };
        makers.into_iter().map(|maker| preceded(plan, 0, maker, open)).collect()
    }

    /// The value was built and returned: it is passed on to the functions that lead to where it is rejected.
    fn consumed(&self, plan: &Plan, result: &Value) -> Vec<Plan> {
        let (mut plans, mut plan) = (Vec::new(), plan.clone());
        let Some(mut last) = plan.calls.pop() else { return plans };
        if let Some(("ok", [_])) = result.tagged() {
            last = last.giving_ok();
        }
        let result = plan.push(last);
        let consumers = self.ways.entries(&self.ways.distances(self.ways.holder(last_place(self.finding))));
        for consumer in consumers.iter().take(limits::REPRODUCER_ENTRIES) {
            for at in 0..consumer.args.len().max(1) {
                let (mut longer, mut consumer) = (plan.clone(), consumer.clone());
                consumer.args.iter_mut().skip(at).take(1).for_each(|arg| *arg = result.clone());
                longer.push(consumer);
                plans.push(longer);
            }
        }
        plans
    }

    fn varied(&mut self, plan: &Plan) -> Vec<Plan> {
        let (mut plans, parts) = (Vec::new(), plan.parts());
        for variation in std::mem::take(&mut self.interpreter.trail().variations) {
            let tries = self.tries.entry((variation.input.clone(), variation.instead.clone())).or_default();
            *tries += 1;
            if *tries <= VARIATION_TRIES && is_writable(&variation.instead) {
                let places = (0..parts.len()).filter(|&at| parts[at] == variation.input);
                plans.extend(places.map(|at| plan.with(at, &variation.instead)));
            }
        }
        plans
    }

    /// Without the calls, parts and list elements that the failure does not need.
    fn simplified(&mut self, mut plan: Plan) -> Plan {
        let mut runs = 0..limits::SIMPLIFYING_RUNS;
        while let Some((simpler, _)) = simpler(&plan).zip(&mut runs).find(|(simpler, _)| {
            let outcome = self.outcome(simpler);
            claim::is_shown(self.finding, self.interpreter, &outcome)
        }) {
            plan = simpler;
        }
        plan
    }
}

fn replaced(plan: &Plan, open: &Value, instead: &Value) -> Plan {
    plan.rewritten(|part| (part == open).then(|| instead.clone()))
}

/// With one more call at `at`, whose result takes the place of `open`.
fn preceded(plan: &Plan, at: usize, call: Call, open: &Value) -> Plan {
    let mut longer = plan.clone();
    let result = longer.insert(at, call);
    if *open == Value::OPEN { longer } else { replaced(&longer, open, &result) }
}

fn simpler(plan: &Plan) -> impl Iterator<Item = Plan> + use<> {
    let (parts, mut plans) = (plan.parts(), Vec::new());
    for (at, call) in plan.calls.iter().enumerate() {
        let passed_on = call.args.iter().filter(|arg| matches!(arg, Value::Reference(_) | Value::Tuple(_)));
        for instead in [&Value::OPEN].into_iter().chain(passed_on) {
            let mut shorter = replaced(plan, &Value::Reference(call.variable), instead);
            shorter.calls.remove(at);
            plans.push(shorter);
        }
    }
    for (at, part) in parts.iter().enumerate() {
        if let Value::Cons(cell) = part {
            plans.push(plan.with(at, &cell[1]));
        }
    }
    plans.into_iter().map(|plan| plan.numbered())
}
