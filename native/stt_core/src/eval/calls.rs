//! What a function gives for given arguments: the PMRS's non-terminals, specialised by calling context.
//!
//! A call first takes its caller's grammars as they are, which unfolds `len([X, X])` to the end. Where recursion stops
//! consuming its arguments they are widened, and the results are solved as a least fixpoint.

use super::Evaluator;
use super::outcome::Outcome;
use super::pass::Pass;
use crate::grammar::{FnId, Head, Ty, Tys};
use crate::limits;
use crate::pmrs::rules::Rules;

/// A call that is being solved.
pub(super) struct Frame {
    pub function: FnId,
    args: Tys,
    /// How many times its arguments were widened on the way here.
    round: u32,
    consumes: bool,
    waits: bool,
    /// What recursive calls are taken to give, and whether one was told so.
    assumed: Outcome,
    is_assumed: bool,
    /// The lowest frame whose assumption this one rests on.
    rests_on: usize,
}

impl Evaluator<'_> {
    pub fn call(&mut self, function: FnId, args: &[Ty]) -> Outcome {
        self.call_from(function, args, false, false)
    }

    /// Runs `work` with large budgets, and without the results that smaller ones gave.
    pub fn patiently<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let known = std::mem::take(&mut self.known);
        self.is_patient = true;
        let result = work(self);
        (self.known, self.is_patient) = (known, false);
        result
    }

    pub(super) fn call_from(&mut self, function: FnId, args: &[Ty], consumes: bool, is_tail: bool) -> Outcome {
        let mut args = Tys::from_slice(args);
        let steps = self.program.grammar.steps;
        let is_outermost = self.frames.is_empty();
        let exhaustions = self.exhausted.get(&function).copied().filter(|_| !self.is_patient).unwrap_or(0);
        let halvings = exhaustions.min(limits::SITE_HALVINGS);
        if is_outermost {
            let is_own = self.program.is_own(function);
            let budget = if is_own { limits::SITE_STEPS } else { limits::LIBRARY_SITE_STEPS };
            let budget = if self.is_patient { limits::WITNESS_STEPS } else { budget };
            (self.deadline, self.overrun) = (steps + (budget >> halvings), limits::OVERRUN_STEPS >> halvings);
        }
        let is_hopeless = !is_outermost && exhaustions > limits::EXHAUSTIONS;
        let is_starved = is_hopeless || steps > self.deadline || self.frames.len() > limits::CALL_DEPTH;
        let mut round = 0;
        loop {
            match self.known.get(&(function, args.clone())) {
                Some((outcome, is_whole)) if *is_whole || !is_outermost => return outcome.clone(),
                _ => {}
            }
            if let Some(index) = self.frames.iter().rposition(|f| f.function == function && f.args == args) {
                return self.recurse(index, consumes, is_tail);
            }
            if is_starved {
                let general = self.known.get(&(function, Tys::from_elem(Ty::ANY, args.len())));
                // A failure that the general run shows is that function's own finding.
                return match general.map(|(outcome, _)| outcome) {
                    Some(Outcome::Fails(_)) => Outcome::Leaves,
                    Some(Outcome::Harms(_, values)) => Outcome::Returns(*values),
                    Some(other) => other.clone(),
                    None if is_tail && self.frames.len() == 1 => Outcome::Returns(self.program.outline(function)),
                    None => Outcome::Returns(Ty::ANY),
                };
            }
            match self.frames.iter().rposition(|frame| frame.function == function) {
                Some(index) if round == 0 && !self.may_unfold(index, &args) => {
                    let (frame, grammar) = (&self.frames[index], &mut self.program.grammar);
                    for (arg, &old) in args.iter_mut().zip(&frame.args) {
                        *arg = grammar.widen(old, *arg, frame.round);
                    }
                    round = frame.round + 1;
                }
                _ => break,
            }
        }
        let Some(rules) = self.program.rules(function) else { return Outcome::Returns(Ty::ANY) };
        let (assumed, rests_on, waits) = (Outcome::Nothing, usize::MAX, rules.waits);
        let frame = Frame { function, args, round, consumes, waits, assumed, is_assumed: false, rests_on };
        // A library's code gets no more of a site's steps than it would at a site of its own.
        let (deadline, library_deadline) = (self.deadline, steps + (limits::LIBRARY_SITE_STEPS >> halvings));
        let enters_library =
            !self.program.is_own(function) && self.frames.last().is_some_and(|f| self.program.is_own(f.function));
        let is_site = enters_library && library_deadline <= deadline && !self.is_patient;
        self.deadline = if is_site { library_deadline } else { deadline };
        let outcome = self.solve(&rules, frame, is_outermost || is_site);
        self.deadline = deadline;
        outcome
    }

    /// Whether a recursive call gets somewhere: an argument shrinks, counts down, or moves along a cycle.
    fn may_unfold(&mut self, index: usize, args: &[Ty]) -> bool {
        let (frame, grammar) = (&self.frames[index], &self.program.grammar);
        let depth = self.frames.iter().filter(|other| other.function == frame.function).count();
        let known_bytes = |ty| match grammar.only(ty)?.head {
            Head::Bits(bits) => Some(grammar.prefix(bits).len()),
            _ => None,
        };
        frame.round == 0
            && frame.args.iter().zip(args).any(|(&old, &new)| match (grammar.as_int(old), grammar.as_int(new)) {
                (Some(old), Some(new)) => (0..old).contains(&new) && old <= limits::COUNTDOWN,
                _ if old == new || old == Ty::ANY => false,
                _ if known_bytes(new) < known_bytes(old) && known_bytes(new).is_some() => true,
                _ if grammar.is_on_cycle(old) && grammar.is_on_cycle(new) && depth < 3 => true,
                _ => new != Ty::ANY && grammar.weight(new) < grammar.weight(old),
            })
    }

    /// A call of a frame that is still being solved.
    fn recurse(&mut self, index: usize, consumes: bool, is_tail: bool) -> Outcome {
        let (cycle, top) = (&self.frames[index..], self.frames.len() - 1);
        if cycle.len() > limits::CYCLE_FRAMES {
            return Outcome::Returns(Ty::ANY);
        }
        let ends = (consumes || cycle[1..].iter().any(|frame| frame.consumes)) && !cycle.iter().any(|f| f.waits);
        // A tail call of the frame itself adds nothing to its results. A frame in between would need them.
        let is_loop = is_tail && index == top;
        self.frames[top].rests_on = self.frames[top].rests_on.min(index);
        self.frames[index].is_assumed |= !is_loop;
        match self.frames[index].assumed {
            Outcome::Returns(ty) if !is_loop => Outcome::Returns(ty),
            Outcome::Leaves => Outcome::Leaves,
            _ if ends => {
                self.descents += 1;
                Outcome::Nothing
            }
            _ => Outcome::Leaves,
        }
    }

    /// `is_site` says that it has a whole budget of its own.
    fn solve(&mut self, rules: &Rules, frame: Frame, is_site: bool) -> Outcome {
        let (index, key) = (self.frames.len(), (frame.function, frame.args.clone()));
        self.frames.push(frame);
        let (mut round, start) = (0, self.program.grammar.steps);
        let outcome = loop {
            let mut pass = Pass::new(rules, &key.1, self.deadline + self.overrun);
            let outcome = self.block(&mut pass, &rules.body, true);
            let (frame, grammar) = (&mut self.frames[index], &mut self.program.grammar);
            let (old, new) = (frame.assumed.values(), outcome.values());
            let is_stable =
                grammar.is_subset(new, old) && (outcome.rank() < 2 || outcome.rank() <= frame.assumed.rank());
            if !std::mem::take(&mut frame.is_assumed) || is_stable {
                break if old != Ty::EMPTY && is_stable { frame.assumed.clone() } else { outcome };
            }
            if grammar.steps > self.deadline {
                break Outcome::Returns(Ty::ANY);
            }
            frame.assumed = if new == Ty::EMPTY { outcome } else { Outcome::Returns(grammar.widen(old, new, round)) };
            round += u32::from(old != Ty::EMPTY);
        };
        let outcome = match outcome {
            Outcome::Returns(Ty::ANY) if is_site => Outcome::Returns(self.program.outline(key.0)),
            other => other,
        };
        // A small function that happened to be entered last is not what the steps were spent on.
        let steps = self.program.grammar.steps;
        let is_costly = is_site || steps - start > limits::LIBRARY_SITE_STEPS / 2;
        if steps > self.deadline && is_costly && self.frames[..index].iter().all(|f| f.function != key.0) {
            *self.exhausted.entry(key.0).or_default() += 1;
        }
        let rests_on = self.frames.pop().map_or(usize::MAX, |frame| frame.rests_on);
        if rests_on < index {
            self.frames[index - 1].rests_on = self.frames[index - 1].rests_on.min(rests_on);
        } else {
            let is_whole = is_site || self.program.grammar.steps <= self.deadline;
            self.known.insert(key, (outcome.clone(), is_whole));
        }
        outcome
    }
}
