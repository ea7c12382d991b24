//! What a run tells of itself: where it failed, and how near it came to a place.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::eval::Frame;
use super::{Interpreter, Stop, Value, Variation};
use crate::syntax::{Clause, Function, Loc, Pattern, PatternKind};

/// A place in a source file.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Position {
    pub file: String,
    pub line: u32,
    pub column: u32,
}

/// A place in a function that the run has met.
#[derive(Clone, Copy, Debug)]
pub(super) struct Spot {
    pub function: usize,
    pub loc: Loc,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub enum Crash {
    Exception(Stop),
    /// A behaviour does not accept what its callback returned.
    #[default]
    BadResult,
}

/// How a process ended.
#[derive(Clone, Debug, Default)]
pub struct Fault {
    pub crash: Crash,
    pub is_in_server: bool,
    /// What the failing operation was given.
    pub operands: Vec<Value>,
    /// Where each call stood, innermost first.
    pub(super) stack: Vec<Spot>,
    /// The clauses and patterns of the case that took nothing.
    refusing: Vec<Spot>,
}

/// The runs' way to one place.
#[derive(Default)]
pub struct Trail {
    place: Position,
    /// Beside the module's own, the source files whose clauses count as discoveries.
    files: Vec<String>,
    /// Each clause that some run took, by its address, and whether that was after the place.
    taken: FxHashSet<(*const Clause, bool)>,
    /// Whether the last run came to the place.
    pub is_reached: bool,
    /// What the place built in the last run.
    pub values: Vec<Value>,
    /// The module's own functions that the last run called, by index.
    pub called: Vec<usize>,
    /// Parts of the arguments for which the caller wants variations.
    pub inputs: Vec<Value>,
    /// The changes to those that would have led the last run another way.
    pub variations: Vec<Variation>,
}

impl Trail {
    /// It grows whenever a run goes where none went before.
    pub fn discoveries(&self) -> usize {
        self.taken.len()
    }

    pub(super) fn start_run(&mut self) {
        self.is_reached = false;
        self.values.clear();
        self.called.clear();
        self.inputs.clear();
        self.variations.clear();
    }
}

impl Interpreter<'_> {
    /// Starts a new [`Trail`].
    pub fn following(&mut self, place: Position, files: Vec<String>) {
        self.trail = Some(Trail { place, files, ..Trail::default() });
    }

    pub fn trail(&mut self) -> &mut Trail {
        self.trail.get_or_insert_default()
    }

    /// The syntax of one of the module's functions, by index.
    pub fn function(&self, index: usize) -> Rc<Function> {
        Rc::clone(self.linker.code(index))
    }

    /// Whether the operation at `place` failed or was in progress, or a pattern there refused the value.
    pub fn is_at(&self, fault: &Fault, place: &Position) -> bool {
        fault.stack.iter().chain(&fault.refusing).any(|&spot| self.lies_at(spot, place))
    }

    fn lies_at(&self, Spot { function, loc }: Spot, place: &Position) -> bool {
        (loc.line, loc.column) == (place.line, place.column)
            && self.linker.module_of(function).header().files.get(loc.file as usize) == Some(&place.file)
    }

    /// Notes that an expression or clause is entered, and tells whether it is the trail's place.
    pub(super) fn enter(&mut self, loc: Loc, frame: &mut Frame) -> bool {
        let Some(trail) = &self.trail else {
            frame.entered.push(loc);
            return false;
        };
        let is_the_place = self.lies_at(Spot { function: frame.function, loc }, &trail.place);
        if is_the_place {
            self.trail().is_reached = true;
        }
        is_the_place
    }

    pub(super) fn note_taken(&mut self, clause: &Clause, function: usize) {
        let Some(trail) = &mut self.trail else { return };
        let source = || self.linker.module_of(function).header().files.first();
        if self.linker.is_own(function) || source().is_some_and(|file| trail.files.contains(file)) {
            trail.taken.insert((clause, trail.is_reached));
        }
    }

    pub(super) fn note_refusal(&mut self, clauses: &[Clause], function: usize) {
        let mut pending: Vec<&Pattern> = clauses.iter().flat_map(|clause| &clause.patterns).collect();
        let mut locs: Vec<_> = clauses.iter().map(|clause| clause.loc).collect();
        while let Some(pattern) = pending.pop() {
            locs.push(pattern.loc);
            match &pattern.kind {
                PatternKind::Alias(_, inner) => pending.push(inner),
                PatternKind::Constructor(_, parts) | PatternKind::Tuple(parts) => pending.extend(parts),
                PatternKind::List(elements, tail) => pending.extend(elements.iter().chain([&**tail])),
                PatternKind::Map(entries) => pending.extend(entries.iter().map(|(_, part)| part)),
                PatternKind::Bits(segments) => pending.extend(segments.iter().map(|segment| &segment.value)),
                _ => {}
            }
        }
        self.fault.refusing = locs.into_iter().map(|loc| Spot { function, loc }).collect();
    }

    /// Notes what an operation was given, if it is the one that failed.
    pub(super) fn blame<T>(&mut self, outcome: Result<T, Stop>, operands: &[Value]) -> Result<T, Stop> {
        if outcome.is_err() && self.fault.operands.is_empty() {
            self.fault.operands = operands.to_vec();
        }
        outcome
    }

    /// The current process ends.
    pub(super) fn crash(&mut self, crash: Crash) {
        let fault = std::mem::take(&mut self.fault);
        self.faults.push(Fault { crash, is_in_server: self.world.is_in_server(), ..fault });
    }
}
