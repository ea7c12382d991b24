//! How much a run may guess of outside data, for a sign to count.
//!
//! Outside data is often related in ways that no code shows: a reply fits its request, and a port gives only lists or
//! only binaries. Each guess may break such a relation, so the weaker the sign, the plainer the way must be.

use super::promises::lists_among_others;
use super::{Consumer, Slip, Suspect};
use crate::check::inclusion::Depth;
use crate::check::replay::Allowance;
use crate::flow::Form;
use crate::grammar::Head;
use crate::pmrs::rules::Term;

impl Suspect<'_> {
    pub fn allowance(&mut self, slip: Slip) -> Allowance {
        let is_result = matches!(self.value.form, Form::Result(_));
        let (before, after) = match slip {
            Slip::Misspelt { .. } | Slip::StrayKey { .. } => return Allowance::ANY,
            Slip::OtherSize { .. } | Slip::Wrapper | Slip::OtherKind if self.is_promised() => (0, 0),
            Slip::OtherKind if self.is_picked_by_a_match() => (0, 0),
            // What a call gives is only an upper bound.
            Slip::OtherKind if is_result && !self.are_neighbours_known() => (0, 0),
            Slip::OtherSize { .. } | Slip::Wrapper | Slip::OtherKind if is_result => (1, 0),
            Slip::OtherSize { .. } | Slip::Wrapper if self.is_a_tag() => (2, 0),
            Slip::OtherSize { .. } => self.for_another_size(),
            Slip::OtherKind => self.for_another_kind(),
            Slip::Wrapper if self.is_matched() && self.vocabulary.constructors.contains(&self.given) => (0, 0),
            Slip::Wrapper | Slip::NothingFits => (8, 4),
            Slip::Undefined if self.are_neighbours_known() => (1, 3),
            Slip::Undefined => (0, 0),
            Slip::DeadClause { .. } if self.is_a_tag() => (1, 0),
            // A mode goes with the data that is passed beside it.
            Slip::Unmatched if matches!(self.given, Head::Atom(_)) && !self.is_an_answer() => (2, 0),
            Slip::DeadClause { .. } | Slip::Leak | Slip::Unmatched | Slip::Swapped | Slip::NoAnswer => (2, 1),
            Slip::AgainstSpec { .. } | Slip::BoundAgain | Slip::Forgotten => (8, 1),
        };
        // A function that gives a list for a list and a record for a record is called by code that knows which it has.
        let is_by_kind = slip == Slip::OtherKind
            || matches!(slip, Slip::OtherSize { .. }) && self.is_an_answer() && self.given.tag().is_none();
        let is_by_form = matches!(slip, Slip::OtherSize { .. } | Slip::OtherKind);
        Allowance {
            before,
            after,
            at_kinds: !is_by_kind,
            // A dispatcher hands on the data of all its plug-ins, and each of its callers may use only some of them.
            at_modules: !(is_by_form && self.is_abroad) || self.is_an_answer(),
            // What unknown code answers depends on which it is, and the code that named it knows.
            at_answers: !is_by_form,
            // Another module may have a form that it gives only to those who ask for it.
            at_options: !(is_by_form && self.is_abroad),
            // A table's special rows have keys of their own, and sizes of their own.
            at_keys: !matches!(slip, Slip::OtherSize { .. }),
        }
    }

    /// If the code knows this form, one half of its way must be certain.
    fn for_another_size(&mut self) -> (u32, u32) {
        let is_known_form = self.is_matched() || matches!(self.value.form, Form::Record(..));
        // Another module's function may give a pair for one kind of argument and a triple for another.
        let is_overload = self.is_abroad && self.given.tag().is_none() && self.is_an_answer();
        if is_overload && self.has_accepted_neighbour() {
            (0, 0)
        } else if self.consumer == Consumer::Match && !self.are_neighbours_known() {
            (1, 0)
        } else if is_known_form && self.has_accepted_neighbour() {
            (2, 0)
        } else if self.is_matched() {
            (0, 4)
        } else {
            (8, 4)
        }
    }

    /// The weakest sign: a function that rebuilds any term gives each kind for that kind, and its callers know which.
    fn for_another_kind(&mut self) -> (u32, u32) {
        let (is_closed, is_answer) = (self.are_neighbours_known(), self.is_an_answer());
        let (before, after) = match (self.has_accepted_neighbour(), is_closed) {
            (true, _) if self.is_matched() => (0, 1),
            (true, false) if is_answer => (1, 0),
            (true, _) if is_answer || self.consumer == Consumer::Match => (3, 0),
            (true, false) if self.consumer == Consumer::Use => (1, 2),
            (true, _) => (3, 2),
            (false, true) => (3, u32::from(self.example.depth == Depth::Subject)),
            (false, false) => (u32::from(!is_answer), 0),
        };
        // Another module's function may have a mode for lists and one for maps, and this caller be used in only one.
        (before, if self.is_abroad { 0 } else { after })
    }

    /// Whether a match insists on one of the answers of a function that has other callers too.
    fn is_picked_by_a_match(&mut self) -> bool {
        let maker = self.example.origin.copy;
        let is_shared =
            self.is_abroad || self.flow.copy(maker).callers.iter().filter(|call| call.copy != maker).count() > 1;
        self.consumer == Consumer::Match && is_shared && self.is_an_answer() && self.has_accepted_neighbour()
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
