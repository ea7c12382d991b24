//! Requests for a function's rows: their budgets, their memo, and recursion as a least fixpoint.

use std::rc::Rc;

use super::row::{self, Row};
use super::walk::Walk;
use super::{Automaton, Demands, Funs, KnownFun, Request};
use crate::fixpoint::{self, Descent, Frame, Recursion, Round};
use crate::grammar::{FnId, Grammar, Ty, Tys};
use crate::limits;
use crate::pmrs::Program;
use crate::pmrs::rules::Rules;

/// What recursive calls are taken to accept by one rule: each argument's state, and how often it was widened.
struct Assumption {
    rule: u32,
    states: Tys,
    rounds: Vec<u32>,
}

/// What is kept for a request while it is being solved.
pub(super) struct Progress {
    /// The step past which its calls accept anything.
    deadline: u64,
    assumed: Vec<Assumption>,
}

pub(super) struct Solver<'s, 'a> {
    pub automaton: &'s mut Automaton,
    pub program: &'s mut Program<'a>,
    /// The step past which no outermost request is begun.
    deadline: u64,
}

impl<'s, 'a> Solver<'s, 'a> {
    pub fn new(automaton: &'s mut Automaton, program: &'s mut Program<'a>) -> Self {
        Solver { automaton, deadline: program.grammar.steps + limits::DEMAND_STEPS, program }
    }

    pub fn demands(&mut self, function: FnId, result: Ty, funs: &[KnownFun]) -> Demands {
        let Some(rules) = self.program.rules(function) else { return Demands::default() };
        let allowance = limits::DEMAND_STEPS_PER_OPERATION * u64::from(rules.size);
        self.deadline += allowance;
        let mut walk = Walk::new(&rules, funs, self.deadline + 2 * limits::DEMAND_STEPS + 4 * allowance);
        (walk.demands.values, walk.wants_rows) = (vec![Ty::ANY; rules.size as usize], false);
        self.function(&mut walk, result);
        walk.demands
    }

    pub fn is_starved(&self) -> bool {
        self.program.grammar.steps > self.frames().last().map_or(self.deadline, |frame| frame.state.deadline)
    }

    fn frames(&self) -> &[Frame<Request, Progress>] {
        self.automaton.requests.frames()
    }

    pub fn rows(&mut self, function: FnId, result: Ty, funs: Funs, descent: Descent) -> Rc<[Tys]> {
        let request = Request { function, result, funs, strict: self.automaton.strict };
        if let Some(rows) = self.automaton.requests.recall(&request) {
            return Rc::clone(rows);
        }
        if self.is_starved() || self.frames().len() >= limits::REQUEST_DEPTH {
            return self.anything(function);
        }
        let (frames, grammar) = (self.automaton.requests.frames(), &mut self.program.grammar);
        let is_same =
            |frame: &Frame<Request, Progress>| frame.key.function == function && frame.key.funs == request.funs;
        let covers = |frame: &Frame<Request, Progress>| is_same(frame) && grammar.is_subset(result, frame.key.result);
        if let Some(index) = frames.iter().rposition(covers) {
            return self.recurse(index, descent);
        }
        let unfoldings = frames.iter().filter(|frame| is_same(frame)).count();
        let is_too_precise = unfoldings >= limits::RESULT_UNFOLDINGS || grammar.weight(result) > limits::RESULT_WEIGHT;
        if is_too_precise && result != Ty::ANY {
            return self.rows(function, Ty::ANY, request.funs, descent);
        }
        match self.program.rules(function) {
            Some(rules) => self.solve(&rules, request, descent),
            None => self.anything(function),
        }
    }

    /// As far as its last operations show. Finding out may load modules, which is not worth it for a library.
    pub fn never_returns(&mut self, function: FnId) -> bool {
        self.program.is_own(function) && self.program.outline(function) == Ty::EMPTY
    }

    fn anything(&self, function: FnId) -> Rc<[Tys]> {
        Rc::new([Tys::from_elem(Ty::ANY, self.program.signature(function).arity as usize)])
    }

    /// A request that a frame in progress answers. A loop that is meant to be endless rejects nothing. One that
    /// rebuilds its argument, as `eval({neg, X}) -> eval({sub, 0, X})` does, is solved like one that consumes it.
    fn recurse(&mut self, index: usize, descent: Descent) -> Rc<[Tys]> {
        let function = self.frames()[index].key.function;
        match self.automaton.requests.recursion(index, descent) {
            Recursion::Ends => {}
            Recursion::MayLoop if !self.never_returns(function) => {}
            Recursion::MayLoop | Recursion::Waits if self.automaton.strict => {}
            _ => return self.anything(function),
        }
        self.automaton.requests.assume(index).assumed.iter().map(|assumption| assumption.states.clone()).collect()
    }

    fn solve(&mut self, rules: &Rules, request: Request, descent: Descent) -> Rc<[Tys]> {
        let start = self.program.grammar.steps;
        let left = self.frames().last().map(|caller| caller.state.deadline.saturating_sub(start));
        let budget = match left {
            Some(left) if self.automaton.is_patient => left / 2,
            Some(left) => limits::NESTED_REQUEST_STEPS.min(left),
            None if self.automaton.is_patient => limits::PATIENT_STEPS,
            None if self.program.is_own(rules.function) => limits::REQUEST_STEPS,
            None => limits::NESTED_REQUEST_STEPS,
        };
        let (deadline, result, funs) = (start + budget, request.result, request.funs.clone());
        let frame = Frame::new(request, Progress { deadline, assumed: Vec::new() }, descent, rules.waits);
        // Once the frame is starved no call is told an assumption, so the next pass is the last.
        let pass =
            |this: &mut Self| this.function(&mut Walk::new(rules, &funs, deadline + limits::OVERRUN_STEPS), result);
        let revise = |this: &mut Self, index, rows| {
            let (assumed, grammar) = (&mut this.automaton.requests.state(index).assumed, &mut this.program.grammar);
            let rows = row::merge_by_rule(grammar, rows);
            let grown = rows.iter().filter(|row| assume(grammar, assumed, row, rules.arity)).count();
            if grown == 0 { Round::Settled(rows) } else { Round::Again }
        };
        let rows = fixpoint::solve(self, |this| &mut this.automaton.requests, frame, pass, revise);
        let rows = without_covered(&mut self.program.grammar, rows.iter().map(|row| arguments(row, rules.arity)));
        self.automaton.requests.leave(&rows, left.is_none() || self.program.grammar.steps <= deadline);
        rows
    }
}

fn arguments(row: &Row, arity: usize) -> Tys {
    (0..arity as u32).map(|var| row.state(var)).collect()
}

fn covers(grammar: &mut Grammar, wide: &[Ty], narrow: &[Ty]) -> bool {
    narrow.iter().zip(wide).all(|(&narrow, &wide)| grammar.is_subset(narrow, wide))
}

fn without_covered(grammar: &mut Grammar, rows: impl Iterator<Item = Tys>) -> Rc<[Tys]> {
    let mut kept: Vec<Tys> = Vec::new();
    for row in rows {
        if !kept.iter().any(|other| covers(grammar, other, &row)) {
            kept.retain(|other| !covers(grammar, &row, other));
            kept.push(row);
        }
    }
    kept.into()
}

/// Makes the assumptions hold the row. False if they already did.
fn assume(grammar: &mut Grammar, assumed: &mut Vec<Assumption>, row: &Row, arity: usize) -> bool {
    let states = arguments(row, arity);
    if assumed.iter().any(|assumption| covers(grammar, &assumption.states, &states)) {
        return false;
    }
    let Some(assumption) = assumed.iter_mut().find(|assumption| assumption.rule == row.rule) else {
        assumed.push(Assumption { rule: row.rule, states, rounds: vec![0; arity] });
        return true;
    };
    let mut has_grown = false;
    for ((old, round), new) in assumption.states.iter_mut().zip(&mut assumption.rounds).zip(states) {
        // A rule's state lacks the base case, so it takes one more round than a result's to show its cycle.
        let widened = grammar.widen(*old, new, round.saturating_sub(1));
        if widened != *old {
            (*old, *round, has_grown) = (widened, *round + 1, true);
        }
    }
    has_grown
}
