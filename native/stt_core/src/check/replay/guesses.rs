//! The count of a run's guesses at outside data. A run that exceeds its allowance is lost.

use super::cells::Cell;
use super::run::{Frame, Run, Stage, Step, Stop};
use crate::grammar::{Head, Ty};
use crate::pmrs::always_raises;
use crate::pmrs::rules::{Clause, Guard, OpKind, Pattern};

/// How often a run picks one of several clauses, since it does not know the data that decides.
#[derive(Clone, Copy, Default)]
pub struct Guesses {
    /// On the way to where the value is built, and from there on.
    pub before: u32,
    pub after: u32,
}

/// The guesses that a run may make.
#[derive(Clone, Copy)]
pub struct Allowance {
    pub before: u32,
    pub after: u32,
    /// It may pick a clause by the kind of a term, as between a list and a binary.
    pub at_kinds: bool,
    /// It may take an unknown module to be the one that suits it.
    pub at_modules: bool,
    /// What an unknown module or fun answers may pick the clause that builds the value, or a later one.
    pub at_answers: bool,
    /// So may what is looked up under a name, as by `get_value(verbose, Options)`.
    pub at_options: bool,
    /// It may take an unknown key to be one that the code writes out.
    pub at_keys: bool,
}

impl Allowance {
    pub const ANY: Allowance = Allowance {
        before: u32::MAX,
        after: u32::MAX,
        at_kinds: true,
        at_modules: true,
        at_answers: true,
        at_options: true,
        at_keys: true,
    };
}

/// Whether a choice counts against the run's allowance of guesses.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Choice {
    Guess,
    Free,
}

impl Run<'_, '_> {
    pub fn count_guess(&mut self, frame: &Frame) -> Step<()> {
        if self.task.flow.models.holds(frame.rules.function) {
            return Ok(());
        }
        self.guesses.before += u32::from(self.stage == Stage::ToOrigin);
        self.guesses.after += u32::from(self.stage == Stage::ToFailure);
        let allowance = self.task.allowance;
        if self.guesses.before > allowance.before || self.guesses.after > allowance.after {
            Err(Stop::Lost)
        } else {
            Ok(())
        }
    }

    pub fn check_guess_at_kind(&self, frame: &Frame, open: &[&Clause]) -> Step<()> {
        let is_barred = !self.task.allowance.at_kinds
            && self.stage != Stage::ToApex
            && frame.copy.zip(self.guide()).is_some_and(|(copy, guide)| guide.distance(copy).is_some())
            && self.tells_kinds_apart(frame, open);
        if is_barred { Err(Stop::Lost) } else { Ok(()) }
    }

    /// A caller passes an atom such as `any` to be compared with data, so that the two are never equal.
    pub fn is_guess_at_sentinel(&mut self, frame: &Frame, clause: &Clause) -> bool {
        let Some(sides) = clause.repeated_variable().filter(|_| self.task.allowance.before < u32::MAX) else {
            return false;
        };
        self.builds_the_value(frame, clause) && {
            let [left, right] = sides.map(|var| self.atom(frame.vars[var as usize]));
            left.is_some() != right.is_some()
        }
    }

    pub fn builds_the_value(&self, frame: &Frame, clause: &Clause) -> bool {
        clause.body.iter().any(|op| frame.spot(op) == Some(self.task.example.origin))
    }

    /// Any call may fail, and any list may end, so only a choice among other results depends on what it is.
    pub fn is_one_of_several_successes(&self, chosen: &Clause, open: &[&Clause]) -> bool {
        let grammar = &self.evaluator.program.grammar;
        let is_error = |pattern: &Pattern| {
            grammar.only(pattern.shape).and_then(|only| only.head.tag()).is_some_and(|tag| grammar.name(tag) == "error")
        };
        let is_success = |clause: &Clause| {
            returns(clause) && !clause.patterns.iter().any(|it| [Ty::NIL, Ty::CONS].contains(&it.shape) || is_error(it))
        };
        is_success(chosen) && open.iter().filter(|clause| is_success(clause)).count() > 1
    }

    /// That a list has elements is no guess on the way to a value, nor is where it ends once it has had one.
    pub fn choice_among(&self, frame: &Frame, open: &[&Clause]) -> Choice {
        let is_loop = |clause: &&Clause| {
            clause.guard.is_none() && clause.patterns.iter().all(|it| [Ty::NIL, Ty::CONS, Ty::ANY].contains(&it.shape))
        };
        let is_inside = |clause: &&Clause| {
            clause.body.first().is_some_and(|op| self.branches.contains(&(frame.rules.function, op.id)))
        };
        let is_free = open.iter().all(is_loop) && (self.stage == Stage::ToOrigin || open.iter().any(is_inside));
        if is_free { Choice::Free } else { Choice::Guess }
    }

    /// Whether two of the clauses that return differ in the kind of term that they take.
    fn tells_kinds_apart(&self, frame: &Frame, open: &[&Clause]) -> bool {
        let clauses: Vec<_> = open.iter().filter(|clause| returns(clause)).collect();
        let grammar = &self.evaluator.program.grammar;
        let kind = |pattern: &Pattern| {
            grammar.only(pattern.shape).map(|only| match only.head {
                Head::Nil | Head::Cons => Head::Cons,
                Head::Bits(_) | Head::Map(_) => only.head.label(),
                _ => Head::Any,
            })
        };
        let differs = |column: usize| {
            let mut kinds = clauses.iter().map(|clause| &clause.patterns[column]);
            let has_both_ends = [Head::Nil, Head::Cons]
                .map(|end| kinds.clone().any(|it| grammar.only(it.shape).is_some_and(|only| only.head == end)));
            let first = kind(&clauses[0].patterns[column]);
            let is_mixed = |it: &Pattern| kind(it) != first && (!it.takes_anything() || has_both_ends == [true; 2]);
            !clauses[0].patterns[column].takes_anything() && kinds.any(is_mixed)
        };
        clauses.len() > 1
            && !self.task.flow.models.holds(frame.rules.function)
            && (clauses.iter().any(|clause| clause.guard.as_ref().is_some_and(tests_a_kind))
                || (0..clauses[0].patterns.len()).any(differs))
    }

    /// To pass over a clause with the value's tag is to guess that the code's own provision for it does not apply.
    pub fn may_not_pass_over(&self, clause: &Clause, subjects: &[Cell]) -> bool {
        let grammar = &self.evaluator.program.grammar;
        let tagged = |ty| grammar.only(ty).map(|only| only.head).filter(|head| head.tag().is_some());
        let own = tagged(self.task.outline);
        let mut columns = clause.patterns.iter().zip(subjects);
        self.task.allowance.after < u32::MAX
            && own.is_some()
            && columns.any(|(pattern, &cell)| self.cells.slot(cell).is_origin && tagged(pattern.shape) == own)
    }
}

fn returns(clause: &Clause) -> bool {
    !always_raises(&clause.body) && !clause.body.iter().any(|op| matches!(op.kind, OpKind::Fail(_)))
}

fn tests_a_kind(guard: &Guard) -> bool {
    let is_container_test = |name| ["is_list", "is_binary", "is_map", "is_tuple", "is_function"].contains(&name);
    matches!(guard, Guard::Builtin(builtin, _) if is_container_test(builtin.name))
        || guard.parts().iter().any(tests_a_kind)
}
