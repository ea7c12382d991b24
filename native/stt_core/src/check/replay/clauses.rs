//! Where a run branches: which branches are open, and which is the likeliest to get it to its goal.

use std::cmp::Reverse;

use super::Assumed;
use super::cells::{Cell, Content, Fit};
use super::run::{Frame, Run, Stage, Step, Stop};
use crate::grammar::Ty;
use crate::pmrs::rules::{Block, Clause, Op, OpKind, Pattern, PatternKind, Term};

/// One of the clauses that a run may take.
pub(super) struct Branch<'b> {
    block: &'b Block,
    /// How far its patterns dig towards the value that the run follows.
    depth: u32,
    /// How much its patterns ask for.
    weight: u32,
}

impl<'b> From<&'b Block> for Branch<'b> {
    fn from(block: &'b Block) -> Self {
        Branch { block, depth: 0, weight: 0 }
    }
}

/// The least is tried first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Rank {
    /// How often the run is inside this branch already.
    repeats: usize,
    /// The calls between it and the run's goal.
    distance: u32,
    raises: bool,
    depth: Reverse<u32>,
    size: u32,
    index: usize,
}

impl Run<'_, '_> {
    pub fn case(&mut self, frame: &mut Frame, op: &Op, clauses: &[Clause], subjects: &[Cell], wanted: Ty) -> Step {
        self.take_message(frame, clauses, subjects)?;
        let mut open = Vec::new();
        self.steps += clauses.len() as u64 / 8;
        for clause in clauses {
            let fit = self.test_clause(frame, clause, subjects)?;
            open.extend((fit != Fit::No).then_some(clause));
            if fit == Fit::Yes {
                break;
            }
        }
        let branches = open.iter().map(|clause| {
            let columns = || clause.patterns.iter().zip(subjects);
            let depth = columns().filter_map(|(pattern, &cell)| self.depth_reached(pattern, cell)).max().unwrap_or(0);
            let weight = columns().map(|(pattern, _)| self.evaluator.program.grammar.weight(pattern.shape)).sum();
            Branch { block: &clause.body, depth, weight }
        });
        let branches = branches.collect();
        let chosen =
            self.choose(frame, op, branches, wanted, Some(self.assumed_by_choosing(frame, &open, subjects)))?;
        let clause = open[chosen];
        for (pattern, &subject) in clause.patterns.iter().zip(subjects) {
            self.offer_own_data(pattern, subject)?;
        }
        if self.task.start.second.is_some() && self.is_at_failure(frame, op) {
            self.try_to_fail(frame, op, subjects)?;
        }
        if let Some(value) = self.bind_clause(frame, clause, subjects)? {
            self.solver().decide(value, Ty::TRUE)?;
        }
        for earlier in &open[..chosen] {
            self.pass_over(frame, earlier, subjects)?;
        }
        self.branch(frame, &clause.body, wanted)
    }

    /// The depth of the innermost variable that the pattern binds to the followed value, or to data that holds it.
    fn depth_reached(&self, pattern: &Pattern, cell: Cell) -> Option<u32> {
        let inner = match (&pattern.kind, &self.cells.slot(cell).content) {
            _ if !self.cells.holds_source(cell) => return None,
            (PatternKind::Build(_, patterns), Content::Built(_, parts)) => {
                patterns.iter().zip(parts.iter()).filter_map(|(pattern, &part)| self.depth_reached(pattern, part)).max()
            }
            _ => None,
        };
        inner.map(|depth| depth + 1).or((!pattern.binds.is_empty()).then_some(0))
    }

    fn test_patterns(&mut self, frame: &Frame, clause: &Clause, subjects: &[Cell]) -> Fit {
        let mut solver = self.solver();
        let mut fits =
            clause.patterns.iter().zip(subjects).map(|(pattern, &cell)| solver.test(pattern, cell, &frame.vars));
        fits.try_fold(Fit::Yes, |least, fit| (fit != Fit::No).then_some(fit.min(least))).unwrap_or(Fit::No)
    }

    pub fn test_clause(&mut self, frame: &mut Frame, clause: &Clause, subjects: &[Cell]) -> Step<Fit> {
        let fit = self.test_patterns(frame, clause, subjects);
        let Some(guard) = clause.guard.as_ref().filter(|_| fit == Fit::Yes) else { return Ok(fit) };
        for (pattern, &subject) in clause.patterns.iter().zip(subjects) {
            self.solver().bind(pattern, subject, &mut frame.vars)?;
        }
        Ok(self.solver().glance(guard, &frame.vars))
    }

    /// Assumes that the patterns match, and gives the guard's value if there is a guard.
    fn bind_clause(&mut self, frame: &mut Frame, clause: &Clause, subjects: &[Cell]) -> Step<Option<Cell>> {
        let mut solver = self.solver();
        for (pattern, &subject) in clause.patterns.iter().zip(subjects) {
            solver.bind(pattern, subject, &mut frame.vars)?;
        }
        let Some(guard) = &clause.guard else { return Ok(None) };
        let value = solver.guard(guard, &frame.vars)?;
        Ok(Some(value.unwrap_or_else(|| solver.cells.known(Ty::FALSE))))
    }

    /// Assumes that the clause is not taken.
    pub fn pass_over(&mut self, frame: &mut Frame, clause: &Clause, subjects: &[Cell]) -> Step<()> {
        match self.test_clause(frame, clause, subjects)? {
            Fit::No => return Ok(()),
            Fit::Yes => return Err(Stop::Lost),
            Fit::Maybe => {}
        }
        let mut solver = self.solver();
        let mut columns = clause.patterns.iter().zip(subjects);
        if let Some((pattern, &cell)) =
            columns.find(|(pattern, cell)| solver.test(pattern, **cell, &frame.vars) != Fit::Yes)
        {
            return Ok(solver.mismatch(pattern, cell, &frame.vars)?);
        }
        let value = self.bind_clause(frame, clause, subjects)?.ok_or(Stop::Lost)?;
        Ok(self.solver().decide(value, Ty::FALSE)?)
    }

    /// How many calls lie between the block and the run's present goal.
    pub fn distance(&self, frame: &Frame, block: &Block) -> Option<u32> {
        self.guide()?.within(frame.copy?, block.first()?.id..block.last()?.end)
    }

    /// Picks a block: one that the run is not inside already, that is nearest to the goal, that returns, and is short.
    pub fn choose(
        &mut self,
        frame: &Frame,
        op: &Op,
        branches: Vec<Branch>,
        wanted: Ty,
        assumed: Option<Assumed>,
    ) -> Step<usize> {
        let (flow, example, mut ranked) = (self.task.flow, self.task.example, Vec::new());
        let seeks_caller = self.stage == Stage::ToSource
            && !self.stack.is_awaited
            && flow.graph.values(flow.copy(example.source.copy).result).contains(&example.value);
        for (index, Branch { block, depth, weight }) in branches.into_iter().enumerate() {
            let (Some(first), Some(last)) = (block.first(), block.last()) else { continue };
            let distance = self.distance(frame, block);
            if distance.is_some() || self.may_be_of_use(last, wanted) {
                let repeats =
                    self.stack.branches.iter().filter(|&&open| open == (frame.rules.function, first.id)).count();
                let raises = matches!(last.kind, OpKind::Raise(_));
                let (repeats, size) = (if depth > 0 { 0 } else { repeats }, last.end - first.id + weight);
                // A result is of use only below the call that awaits it, so a recursion must enter that call first.
                let is_first = seeks_caller && distance.is_some() && self.holds_failure(frame, first.id..last.end);
                let distance = if is_first { 0 } else { distance.map_or(u32::MAX, |calls| calls + 1) };
                ranked.push(Rank { repeats, distance, raises, depth: Reverse(depth), size, index });
            }
        }
        ranked.sort_unstable();
        if let Some(assumed) = assumed.filter(|_| ranked.iter().filter(|rank| !rank.raises).count() > 1) {
            self.assume(assumed, frame.spot(op));
        }
        ranked.get(self.choices.pick(ranked.len())).map(|rank| rank.index).ok_or(Stop::Lost)
    }

    /// Whether a branch that ends in this operation may give what the run needs.
    fn may_be_of_use(&mut self, last: &Op, wanted: Ty) -> bool {
        let grammar = &mut self.evaluator.program.grammar;
        match &last.kind {
            OpKind::Value(Term::Const(ty)) => grammar.overlaps(*ty, wanted),
            OpKind::Value(Term::Build(head, parts)) => {
                let outline = grammar.any_with_head(*head, parts.len());
                grammar.overlaps(outline, wanted)
            }
            OpKind::Fail(_) | OpKind::Reraise | OpKind::Again => false,
            OpKind::Raise(_) => !self.stack.handlers.is_empty() && self.stage == Stage::ToSink,
            _ => true,
        }
    }

    pub fn branch(&mut self, frame: &mut Frame, block: &Block, wanted: Ty) -> Step {
        self.stack.branches.push((frame.rules.function, block.first().map_or(0, |op| op.id)));
        let result = self.block(frame, block, wanted);
        self.stack.branches.pop();
        result
    }
}
