//! Questions that are answered by asking others, and may come round to themselves.
//!
//! A question that meets itself is told what is assumed so far, at first nothing. Its pass is then repeated with a
//! wider assumption until that holds the pass's own answer. An answer is remembered unless it rests on the assumption
//! of a question further out.

use std::hash::Hash;

use rustc_hash::FxHashMap;

use crate::limits;

/// Whether a call passes on a smaller argument than its caller was given.
#[derive(Clone, Copy, PartialEq)]
pub enum Descent {
    Shrinks,
    MayNotShrink,
}

impl Descent {
    pub fn of(consumes: bool) -> Descent {
        if consumes { Descent::Shrinks } else { Descent::MayNotShrink }
    }
}

/// A question that is being answered.
pub struct Frame<Key, State> {
    pub key: Key,
    /// What is assumed, and whatever else the pass keeps for the question.
    pub state: State,
    /// Of the call that asked it.
    descent: Descent,
    /// Its function holds a `receive`.
    waits: bool,
    /// The current pass has used the assumption.
    is_assumed: bool,
    /// The outermost frame whose assumption this one rests on.
    rests_on: usize,
}

impl<Key, State> Frame<Key, State> {
    pub fn new(key: Key, state: State, descent: Descent, waits: bool) -> Self {
        Frame { key, state, descent, waits, is_assumed: false, rests_on: usize::MAX }
    }
}

struct Remembered<Answer> {
    answer: Answer,
    /// It had all the budget that it can get.
    is_whole: bool,
}

pub struct Known<Key, Answer>(FxHashMap<Key, Remembered<Answer>>);

pub struct Stack<Key, State, Answer> {
    frames: Vec<Frame<Key, State>>,
    known: FxHashMap<Key, Remembered<Answer>>,
}

/// How a cycle of calls goes on.
#[derive(Clone, Copy, PartialEq)]
pub enum Recursion {
    /// Each turn consumes an argument and none waits for a message, so it comes to an end.
    Ends,
    /// No argument is seen to shrink.
    MayLoop,
    /// A turn waits for a message, as a server's loop does.
    Waits,
    /// It is too long to solve.
    TooLong,
}

/// What to do after a pass that used its assumption.
pub enum Round<Found> {
    /// The assumption was widened.
    Again,
    Settled(Found),
}

impl<Key, State, Answer> Default for Stack<Key, State, Answer> {
    fn default() -> Self {
        Stack { frames: Vec::new(), known: FxHashMap::default() }
    }
}

impl<Key: Eq + Hash, State, Answer: Clone> Stack<Key, State, Answer> {
    /// The outermost comes first.
    pub fn frames(&self) -> &[Frame<Key, State>] {
        &self.frames
    }

    pub fn state(&mut self, index: usize) -> &mut State {
        &mut self.frames[index].state
    }

    /// An answer that was cut short will do inside another question. An outermost one has the budget to do better.
    pub fn recall(&self, key: &Key) -> Option<&Answer> {
        self.known.get(key).filter(|known| known.is_whole || !self.frames.is_empty()).map(|known| &known.answer)
    }

    /// The cycle that the innermost frame closes by asking the question of frame `index`.
    pub fn recursion(&self, index: usize, descent: Descent) -> Recursion {
        let cycle = &self.frames[index..];
        let consumes = descent == Descent::Shrinks || cycle[1..].iter().any(|frame| frame.descent == Descent::Shrinks);
        match cycle.len() {
            length if length > limits::CYCLE_FRAMES => Recursion::TooLong,
            _ if cycle.iter().any(|frame| frame.waits) => Recursion::Waits,
            _ if consumes => Recursion::Ends,
            _ => Recursion::MayLoop,
        }
    }

    /// The state of frame `index`, on which the innermost frame now rests.
    pub fn assume(&mut self, index: usize) -> &State {
        let top = self.frames.len() - 1;
        self.frames[top].rests_on = self.frames[top].rests_on.min(index);
        self.frames[index].is_assumed = true;
        &self.frames[index].state
    }

    /// Ends the innermost frame, which [`solve`] has left on the stack.
    pub fn leave(&mut self, answer: &Answer, is_whole: bool) {
        let Some(frame) = self.frames.pop() else { return };
        let depth = self.frames.len();
        match self.frames.last_mut() {
            Some(outer) if frame.rests_on < depth => outer.rests_on = outer.rests_on.min(frame.rests_on),
            _ => _ = self.known.insert(frame.key, Remembered { answer: answer.clone(), is_whole }),
        }
    }

    /// Drops the frames that a panic has left.
    pub fn abandon(&mut self) {
        self.frames.clear();
    }

    pub fn take_known(&mut self) -> Known<Key, Answer> {
        Known(std::mem::take(&mut self.known))
    }

    pub fn restore_known(&mut self, known: Known<Key, Answer>) {
        self.known = known.0;
    }
}

/// Pushes the frame, and repeats `pass` until it needs no assumption or `revise` is content. `revise` is given the
/// frame's index and what the pass found.
pub fn solve<Solver, Key, State, Answer, Found>(
    solver: &mut Solver,
    stack: impl Fn(&mut Solver) -> &mut Stack<Key, State, Answer>,
    frame: Frame<Key, State>,
    mut pass: impl FnMut(&mut Solver) -> Found,
    mut revise: impl FnMut(&mut Solver, usize, Found) -> Round<Found>,
) -> Found {
    let index = stack(solver).frames.len();
    stack(solver).frames.push(frame);
    loop {
        let found = pass(solver);
        if !std::mem::take(&mut stack(solver).frames[index].is_assumed) {
            return found;
        }
        if let Round::Settled(found) = revise(solver, index, found) {
            return found;
        }
    }
}
