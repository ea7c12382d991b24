//! How much a run may guess of outside data, for a sign to count.
//!
//! Outside data is often related in ways that no code shows: a reply fits its request, and a port gives only lists or
//! only binaries. Each guess may break such a relation, so the weaker the sign, the plainer the way must be.

use super::promises::lists_among_others;
use super::{Consumer, Slip, Suspect};
use crate::check::inclusion::Depth;
use crate::check::replay::Guesses;
use crate::flow::Form;
use crate::pmrs::rules::Term;

impl Suspect<'_> {
    pub fn allowance(&mut self, slip: Slip) -> Guesses {
        let (is_result, is_among_good) = (matches!(self.value.form, Form::Result(_)), self.has_accepted_neighbour());
        let (before, after) = match slip {
            Slip::Misspelt { .. } | Slip::StrayKey { .. } => return Guesses::ANY,
            Slip::OtherSize { .. } | Slip::Wrapper | Slip::OtherKind if self.is_promised() => (0, 0),
            Slip::OtherKind if is_result && !self.are_neighbours_known() => (0, 0),
            Slip::OtherSize { .. } | Slip::Wrapper | Slip::OtherKind if is_result => (1, 0),
            Slip::OtherSize { .. } | Slip::Wrapper if self.is_a_tag() => (2, 0),
            Slip::DeadClause { .. } if self.is_a_tag() => (1, 0),
            Slip::Wrapper if self.is_matched() && self.vocabulary.constructors.contains(&self.given) => (0, 0),
            Slip::OtherSize { .. } if self.consumer == Consumer::Match && !self.are_neighbours_known() => (1, 0),
            // The code knows this form, so one half of its way must be certain.
            Slip::OtherSize { .. } if self.is_matched() && is_among_good => (2, 0),
            Slip::OtherSize { .. } if self.is_matched() => (0, 4),
            Slip::OtherSize { .. } | Slip::Wrapper | Slip::NothingFits => (8, 4),
            Slip::OtherKind if is_among_good && self.is_matched() => (0, 1),
            // A function that rebuilds any term gives each kind for that kind.
            Slip::OtherKind if is_among_good && self.is_an_answer() && !self.are_neighbours_known() => (1, 0),
            Slip::OtherKind if is_among_good && (self.is_an_answer() || self.consumer == Consumer::Match) => (3, 0),
            Slip::OtherKind if is_among_good => (3, 2),
            Slip::OtherKind if self.are_neighbours_known() => (3, u32::from(self.example.depth == Depth::Subject)),
            Slip::Undefined if self.are_neighbours_known() => (1, 3),
            Slip::OtherKind if !self.is_an_answer() => (1, 0),
            Slip::OtherKind | Slip::Undefined => (0, 0),
            Slip::DeadClause { .. } | Slip::Leak | Slip::Unmatched | Slip::Swapped | Slip::NoAnswer => (2, 1),
            Slip::AgainstSpec { .. } | Slip::BoundAgain | Slip::Forgotten => (8, 1),
        };
        Guesses { before, after }
    }

    /// Whether its function's spec lists it, as one answer among others.
    fn is_promised(&mut self) -> bool {
        self.promised.is_some_and(|promised| lists_among_others(self.grammar, promised, self.value.outline))
    }

    /// Whether it is written as the first element of a tuple. It is then seldom meant to go anywhere alone.
    fn is_a_tag(&self) -> bool {
        let tag = self.grammar.as_atom(self.value.outline);
        let tags = |data: &Term| tag.is_some_and(|tag| data.has_tuple_tagged(self.grammar, tag));
        self.origin_op().terms().into_iter().any(tags)
    }
}
