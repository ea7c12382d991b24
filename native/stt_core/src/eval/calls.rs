//! What a function gives for given arguments: the PMRS's non-terminals, specialised by calling context.
//!
//! A call first takes its caller's grammars as they are, which unfolds `len([X, X])` to the end. Where recursion stops
//! consuming its arguments they are widened, and the results are solved as a least fixpoint.
//!
//! A *site* is a call that has a budget of its own: one in the function being checked, or one that enters a library.

use super::Evaluator;
use super::outcome::Outcome;
use super::pass::{Pass, Usage};
use crate::fixpoint::{self, Descent, Frame, Recursion, Round, Stack};
use crate::grammar::{FnId, Head, Ty, Tys};
use crate::limits;
use crate::pmrs::Position;
use crate::pmrs::rules::Rules;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Call {
    pub function: FnId,
    args: Tys,
    usage: Usage,
}

pub(super) struct Progress {
    /// How many times the arguments were widened on the way here.
    round: u32,
    /// What recursive calls are taken to give.
    assumed: Outcome,
}

pub(super) type Calls = Stack<Call, Progress, Outcome>;

/// How a call stands in its caller.
#[derive(Clone, Copy)]
pub(super) struct Manner {
    pub descent: Descent,
    pub position: Position,
}

impl Manner {
    /// Nothing is known of it, as for a call of a fun.
    pub const INDIRECT: Manner = Manner { descent: Descent::MayNotShrink, position: Position::Inner };
}

impl Evaluator<'_> {
    pub fn call(&mut self, function: FnId, args: &[Ty]) -> Outcome {
        self.call_from(function, args, Manner::INDIRECT, Usage::Kept)
    }

    /// Runs `work` with large budgets, and without the results that smaller ones gave.
    pub fn patiently<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let known = self.calls.take_known();
        self.is_patient = true;
        let result = work(self);
        self.is_patient = false;
        self.calls.restore_known(known);
        result
    }

    /// Whether some site ran out of steps inside the function.
    pub fn has_exhausted(&self, function: FnId) -> bool {
        self.exhausted.contains_key(&function)
    }

    pub(super) fn call_from(&mut self, function: FnId, args: &[Ty], manner: Manner, usage: Usage) -> Outcome {
        let mut call = Call { function, args: Tys::from_slice(args), usage };
        let (steps, depth) = (self.program.grammar.steps, self.calls.frames().len());
        let exhaustions = self.exhausted.get(&function).copied().filter(|_| !self.is_patient).unwrap_or(0);
        let halvings = exhaustions.min(limits::SITE_HALVINGS);
        if depth == 0 {
            let budget = if self.program.is_own(function) { limits::SITE_STEPS } else { limits::LIBRARY_SITE_STEPS };
            let budget = if self.is_patient { limits::PATIENT_STEPS } else { budget };
            (self.deadline, self.overrun) = (steps + (budget >> halvings), limits::OVERRUN_STEPS >> halvings);
        }
        let is_hopeless = depth > 0 && exhaustions > limits::EXHAUSTIONS;
        let is_starved = is_hopeless || steps > self.deadline || depth > limits::CALL_DEPTH;
        let mut round = 0;
        loop {
            if let Some(outcome) = self.calls.recall(&call) {
                return outcome.clone();
            }
            if let Some(index) = self.calls.frames().iter().rposition(|frame| frame.key == call) {
                return self.recurse(index, manner);
            }
            if is_starved {
                return self.without_following(function, manner.position);
            }
            match self.calls.frames().iter().rposition(|frame| frame.key.function == function) {
                Some(index) if round == 0 && !self.may_unfold(index, &call.args) => {
                    let (frame, grammar) = (&self.calls.frames()[index], &mut self.program.grammar);
                    for (arg, &old) in call.args.iter_mut().zip(&frame.key.args) {
                        *arg = grammar.widen(old, *arg, frame.state.round);
                    }
                    round = frame.state.round + 1;
                }
                _ => break,
            }
        }
        let Some(rules) = self.program.rules(function) else { return Outcome::Returns(Ty::ANY) };
        let frame = Frame::new(call, Progress { round, assumed: Outcome::Nothing }, manner.descent, rules.waits);
        // A library's code gets no more of a site's steps than it would at a site of its own.
        let (deadline, library_deadline) = (self.deadline, steps + (limits::LIBRARY_SITE_STEPS >> halvings));
        let caller = self.calls.frames().last().map(|frame| frame.key.function);
        let enters_library = !self.program.is_own(function) && caller.is_some_and(|caller| self.program.is_own(caller));
        let is_site = enters_library && library_deadline <= deadline && !self.is_patient;
        self.deadline = if is_site { library_deadline } else { deadline };
        let outcome = self.solve(&rules, frame, depth == 0 || is_site);
        self.deadline = deadline;
        outcome
    }

    /// What a call gives when no steps are left for it.
    fn without_following(&mut self, function: FnId, position: Position) -> Outcome {
        let args = Tys::from_elem(Ty::ANY, self.program.signature(function).arity as usize);
        match self.calls.recall(&Call { function, args, usage: Usage::Kept }) {
            // A failure that the general run shows is that function's own finding.
            Some(Outcome::Fails(_)) => Outcome::Leaves,
            Some(&Outcome::Harms(_, values)) => Outcome::Returns(values),
            Some(other) => other.clone(),
            None if position == Position::Tail && self.calls.frames().len() == 1 => self.outlined(function),
            None => Outcome::Returns(Ty::ANY),
        }
    }

    fn outlined(&mut self, function: FnId) -> Outcome {
        match self.program.outline(function) {
            Ty::EMPTY => Outcome::Leaves,
            values => Outcome::Returns(values),
        }
    }

    /// Whether a recursive call gets somewhere: an argument shrinks, counts down, or moves along a cycle.
    fn may_unfold(&self, index: usize, args: &[Ty]) -> bool {
        let (frames, grammar) = (self.calls.frames(), &self.program.grammar);
        let frame = &frames[index];
        let depth = frames.iter().filter(|other| other.key.function == frame.key.function).count();
        let known_bytes = |ty| match grammar.only(ty)?.head {
            Head::Bits(bits) => Some(grammar.prefix(bits).len()),
            _ => None,
        };
        frame.state.round == 0
            && frame.key.args.iter().zip(args).any(|(&old, &new)| match (grammar.as_int(old), grammar.as_int(new)) {
                (Some(old), Some(new)) => (0..old).contains(&new) && old <= limits::COUNTDOWN,
                _ if old == new || old == Ty::ANY => false,
                _ if known_bytes(new) < known_bytes(old) && known_bytes(new).is_some() => true,
                _ if grammar.is_on_cycle(old) && grammar.is_on_cycle(new) && depth < 3 => true,
                _ => new != Ty::ANY && grammar.weight(new) < grammar.weight(old),
            })
    }

    /// A call of a frame that is still being solved.
    fn recurse(&mut self, index: usize, manner: Manner) -> Outcome {
        let recursion = self.calls.recursion(index, manner.descent);
        if recursion == Recursion::TooLong {
            return Outcome::Returns(Ty::ANY);
        }
        // A tail call of the frame itself adds nothing to its results. A frame in between would need them.
        let is_loop = manner.position == Position::Tail && index + 1 == self.calls.frames().len();
        let progress = if is_loop { &self.calls.frames()[index].state } else { self.calls.assume(index) };
        match progress.assumed {
            Outcome::Returns(ty) if !is_loop => Outcome::Returns(ty),
            Outcome::Leaves => Outcome::Leaves,
            _ if recursion == Recursion::Ends => {
                self.descents += 1;
                Outcome::Nothing
            }
            _ => Outcome::Leaves,
        }
    }

    fn solve(&mut self, rules: &Rules, frame: Frame<Call, Progress>, is_site: bool) -> Outcome {
        let (Call { function, args, usage }, start) = (frame.key.clone(), self.program.grammar.steps);
        let pass = |this: &mut Self| {
            let mut pass = Pass { usage, ..Pass::new(rules, &args, this.deadline + this.overrun) };
            this.block(&mut pass, &rules.body, Position::Tail)
        };
        let mut round = 0;
        let revise = |this: &mut Self, index, outcome: Outcome| {
            let (assumed, grammar) = (&mut this.calls.state(index).assumed, &mut this.program.grammar);
            let (old, new) = (assumed.values(), outcome.values());
            if grammar.is_subset(new, old) && (outcome.never_goes_on() || outcome.rank() <= assumed.rank()) {
                return Round::Settled(if old == Ty::EMPTY { outcome } else { assumed.clone() });
            }
            if grammar.steps > this.deadline {
                return Round::Settled(Outcome::Returns(Ty::ANY));
            }
            *assumed = if new == Ty::EMPTY { outcome } else { Outcome::Returns(grammar.widen(old, new, round)) };
            round += u32::from(old != Ty::EMPTY);
            Round::Again
        };
        let outcome = match fixpoint::solve(self, |this| &mut this.calls, frame, pass, revise) {
            Outcome::Returns(Ty::ANY) if is_site && usage == Usage::Kept => self.outlined(function),
            other => other,
        };
        let steps = self.program.grammar.steps;
        self.calls.leave(&outcome, is_site || steps <= self.deadline);
        // A small function that happened to be entered last is not what the steps were spent on.
        let is_costly = is_site || steps - start > limits::LIBRARY_SITE_STEPS / 2;
        if steps > self.deadline && is_costly && self.calls.frames().iter().all(|outer| outer.key.function != function)
        {
            *self.exhausted.entry(function).or_default() += 1;
        }
        outcome
    }
}
