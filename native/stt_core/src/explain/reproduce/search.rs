//! The search for a plan that shows one finding. It starts from calls whose arguments are all open, and fills in a part
//! only when a run looks at it, once for each way that the code can go from there (lazy narrowing). Plans whose runs
//! came near the finding, or took a clause that none took before, are continued first.
//!
//! With `f({a, N}) when N > 9 -> ...`, the run of `f(?)` asks for `{a, ?}`, and that of `f({a, ?})` for 9, 10 or 8.

use std::collections::{BTreeMap, VecDeque};

use rustc_hash::{FxHashMap, FxHashSet};
use stt_lang::interpret::{Interpreter, Need, Outcome, Resource, Stop, Unknown, Value};

use super::call_graph::{CallGraph, Distances};
use super::claim::{self, last_place, position};
use super::domain::Domains;
use super::plan::{Call, Plan, is_writable};
use crate::grammar::quote_atom;
use crate::otp::behaviours::{self, Role};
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

pub struct PlanSearch<'a, 'm, 'd> {
    interpreter: &'a mut Interpreter<'m>,
    graph: &'a CallGraph<'m>,
    domains: &'a mut Domains<'d>,
    library: &'a dyn Library,
    finding: &'a Finding,
    distances: Distances,
    pub fuel: u32,
    most_calls: usize,
    /// By cost, and then in order of arrival.
    queue: BTreeMap<u32, VecDeque<Candidate>>,
    seen: FxHashSet<Plan>,
    tries: FxHashMap<(Value, Value), u32>,
}

impl<'a, 'm, 'd> PlanSearch<'a, 'm, 'd> {
    pub fn new(
        interpreter: &'a mut Interpreter<'m>,
        graph: &'a CallGraph<'m>,
        domains: &'a mut Domains<'d>,
        library: &'a dyn Library,
        finding: &'a Finding,
        fuel: u32,
    ) -> Self {
        let files = finding.trace.iter().map(|step| step.place.file.clone()).collect();
        interpreter.following(position(&finding.place), files);
        let distances = graph.distances(graph.module.find(&finding.function, finding.arity));
        let (queue, seen, tries) = Default::default();
        PlanSearch { interpreter, graph, domains, library, finding, distances, fuel, most_calls: 0, queue, seen, tries }
    }

    pub fn run(&mut self, hints: Vec<Plan>, most_calls: usize) -> Option<Plan> {
        self.most_calls = most_calls;
        let entries = self.graph.entries(&self.distances);
        let served: Vec<_> = entries.iter().filter_map(|entry| self.graph.through_behaviour(entry)).collect();
        let nearest = entries.into_iter().filter(|entry| !self.is_callback(entry)).take(limits::REPRODUCER_ENTRIES);
        let nearest: Vec<_> = nearest.map(Plan::from).collect();
        hints.into_iter().chain(nearest).for_each(|plan| self.add(plan, 0, 0));
        served.into_iter().for_each(|plan| self.add(plan, 0, LATER_CHOICE));
        let mut last_discovery = self.fuel;
        while let Some(Candidate { plan, staleness }) = self.next() {
            let discoveries = self.interpreter.trail().discoveries();
            let outcome = self.outcome(&plan);
            if claim::is_shown(self.finding, self.interpreter, &outcome) {
                let plan = self.simplified(plan);
                return Some(self.domains.fitted(&plan)?.closed());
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
            && plan.calls.len() <= self.most_calls
            && self.seen.insert(plan.clone())
            && self.is_allowed(&plan)
        {
            let cost = distance * DISTANCE + staleness + plan.calls.len() as u32 + size as u32 / 8;
            self.queue.entry(cost).or_default().push_back(Candidate { plan, staleness });
        }
    }

    /// A plan is no caller that the project could not have: it keeps to the specs, and leaves callbacks to their behaviour.
    fn is_allowed(&mut self, plan: &Plan) -> bool {
        !plan.calls.iter().any(|call| self.is_callback(call)) && self.domains.fitted(plan).is_some()
    }

    /// Whether it takes a server's state, which only the behaviour has.
    fn is_callback(&self, call: &Call) -> bool {
        let takes_state = |callback: &behaviours::Callback| {
            (callback.name, callback.arity() as usize) == (Some(&call.function), call.args.len())
                && callback.parameter(Role::State).is_some()
        };
        behaviours::CALLBACKS.iter().any(takes_state)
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
            let builders = candidates.iter().flat_map(|candidate| self.graph.builders(candidate));
            plans.extend(builders.map(|builder| preceded(plan, user, builder, &open)));
        }
        plans.extend(candidates.iter().filter(|value| is_writable(value)).map(|value| replaced(plan, &open, value)));
        plans
    }

    /// A named server may also be started by the module of that name.
    fn supplied(&self, plan: &Plan, resource: Resource, address: &Value) -> Vec<Plan> {
        let mut makers = self.graph.makers(resource);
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

    /// The value was built, and is stored or returned: the functions that lead to where it is rejected are called next.
    /// They are given the result only if it is a process, or if their specs say that they take it.
    fn consumed(&self, plan: &Plan, result: &Value) -> Vec<Plan> {
        let (mut plans, mut plan) = (Vec::new(), plan.clone());
        let Some(mut last) = plan.calls.pop() else { return plans };
        let mut is_own_data = self.graph.gives_own_data(&last);
        if let Some(("ok", [inner])) = result.tagged() {
            is_own_data |= matches!(inner, Value::Pid(_));
            last = last.giving_ok();
        }
        let result = plan.push(last);
        let consumers = self.graph.entries(&self.graph.distances(self.graph.holder(last_place(self.finding))));
        for consumer in consumers.iter().take(limits::REPRODUCER_ENTRIES) {
            let places = if is_own_data { 0 } else { consumer.args.len() };
            for at in places..=consumer.args.len() {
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
            claim::is_shown(self.finding, self.interpreter, &outcome) && self.is_allowed(simpler)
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
