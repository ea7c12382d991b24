//! What a run takes for granted. It only notes these; what they mean for a finding is decided in `intent/`.

use super::cells::{Cell, Provenance};
use super::run::{Frame, Run, Stage};
use crate::flow::Spot;
use crate::grammar::Ty;
use crate::pmrs::rules::Clause;

#[derive(Clone, Copy)]
pub struct Assumption {
    pub subject: Assumed,
    pub spot: Option<Spot>,
    /// It was made after the value was built.
    pub is_after_source: bool,
}

/// What the run has taken to be as it needs.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Assumed {
    /// An argument of the call that it starts with.
    Argument,
    /// That a list has elements, or has no more.
    Length,
    /// The result of a call that it does not follow there.
    Result,
    /// A comparison or a calculation, such as `A < C` after `A < B` and `B < C`.
    Relation,
    /// A server's state, a row or a message that no code on the path has made.
    State,
    /// That a process which the run monitors, or is linked to, ends.
    Event,
    /// An unknown key or module.
    Name,
    /// That the body of a `try` raises.
    Exception,
    /// A caller that the project does not have: of a fun that is handed out, or of two exported functions in turn.
    Caller,
    /// The result of a call in the project, since a budget ran out before it.
    Budget,
}

impl Run<'_, '_> {
    pub fn assume(&mut self, subject: Assumed, spot: Option<Spot>) {
        // The calls that were put off are run to their end, so what is chosen inside them is no part of the path.
        if self.stage != Stage::Verifying || subject == Assumed::Budget {
            self.notes.assumptions.push(Assumption { subject, spot, is_after_source: self.stage == Stage::ToSink });
        }
    }

    /// What it takes to pick one of the `open` clauses.
    pub fn assumed_by_choosing(&self, frame: &Frame, open: &[&Clause], subjects: &[Cell]) -> Assumed {
        let is_loop = |clause: &&Clause| {
            clause.guard.is_none() && clause.patterns.iter().all(|it| [Ty::NIL, Ty::CONS, Ty::ANY].contains(&it.shape))
        };
        let is_inside = |clause: &&Clause| {
            clause.body.first().is_some_and(|op| self.stack.branches.contains(&(frame.rules.function, op.id)))
        };
        if open.iter().all(is_loop) && (self.stage == Stage::ToSource || open.iter().any(is_inside)) {
            return Assumed::Length;
        }
        let mut unknown = subjects.iter().map(|&cell| self.cells.slot(cell)).filter(|slot| !slot.holds_source);
        match unknown.find(|slot| slot.content.is_symbol()).map(|slot| slot.provenance) {
            Some(Provenance::Input) => Assumed::Argument,
            Some(Provenance::Deferred(_) | Provenance::Unknown) => Assumed::Result,
            Some(Provenance::Other) => Assumed::State,
            Some(Provenance::Fact(_) | Provenance::Fixed) | None => Assumed::Relation,
        }
    }
}
