//! Signs in the company that the value keeps: what else arrives at its place, and what else its function gives.

use rustc_hash::FxHashSet;

use super::{Consumer, Suspect};
use crate::check::inclusion::Depth;
use crate::flow::{Context, Form, Node, Value, ValueId};
use crate::grammar::{Head, Ty};
use crate::intent::answers::{is_blank, is_failure};
use crate::limits;

impl<'s> Suspect<'s> {
    fn values_of(&self, node: Node) -> impl Iterator<Item = &'s Value> + use<'s> {
        let graph = &self.flow.graph;
        graph.values(node).iter().map(|&id| graph.value(id))
    }

    /// The values that arrive where this one is rejected.
    pub(super) fn neighbours(&self) -> impl Iterator<Item = &'s Value> + use<'s> {
        self.values_of(self.example.node)
    }

    /// The results of the function that builds it.
    fn answers(&self) -> impl Iterator<Item = &'s Value> + use<'s> {
        self.values_of(self.flow.copy(self.example.origin.copy).result)
    }

    fn is_accepted(&mut self, other: &Value) -> bool {
        self.grammar.overlaps(other.outline, self.example.wanted)
    }

    pub(super) fn are_neighbours_known(&self) -> bool {
        self.flow.graph.is_complete() && !self.flow.graph.values(self.example.node).contains(&ValueId::UNKNOWN)
    }

    pub fn has_accepted_neighbour(&mut self) -> bool {
        self.neighbours().any(|other| other.origin.is_some() && self.is_accepted(other))
    }

    /// Whether it is a bad one among good ones. `[{id, X} || X <- L]` has no good ones, and `L` may always be empty.
    pub(super) fn has_accepted_like(&mut self) -> bool {
        let head = |this: &Self, value: &Value| this.grammar.only(value.outline).map(|only| only.head);
        self.neighbours().any(|other| {
            let is_alike = self.mismatch.is_whole || head(self, other) == head(self, self.value);
            other.origin.is_some() && is_alike && self.is_accepted(other)
        })
    }

    pub(super) fn is_the_wrong_record(&mut self) -> bool {
        matches!(self.value.form, Form::Record(..)) && self.are_neighbours_known() && !self.has_accepted_neighbour()
    }

    /// An atom may stand for "nothing", but not if a built-in that takes none gets nothing else.
    pub(super) fn is_an_atom_for_a_built_in(&mut self) -> bool {
        matches!(self.given, Head::Atom(name) if !is_blank(self.grammar.name(name)))
            && self.demand.error.is_none()
            && self.flow.copy(self.demand.spot.copy).context == Context::Project
            && self.example.depth == Depth::Subject
            && self.are_neighbours_known()
            && !self.has_accepted_neighbour()
    }

    pub(super) fn is_an_answer(&self) -> bool {
        let result = self.flow.copy(self.example.origin.copy).result;
        self.mismatch.is_whole && self.flow.graph.values(result).contains(&self.example.value)
    }

    /// Whether some pattern that it reaches is written for it.
    pub(super) fn is_matched(&self) -> bool {
        let atom = self.grammar.as_atom(self.value.outline);
        atom.map_or(self.flow.graph.is_matched(self.example.value), |name| self.vocabulary.atoms.contains(&name))
    }

    /// Whether it is one of its function's answers, which some callers expect and others know that they never get: a
    /// pattern takes it, or it is `ok`, or it tells what a message said, or the function is there for outside callers
    /// and only gets it back by calling itself.
    pub(super) fn is_variant(&mut self) -> bool {
        let (copy, user) = (self.flow.copy(self.example.origin.copy), self.demand.spot.copy);
        let is_own_result = self.flow.roots.iter().any(|root| root.copy() == user)
            && self.flow.graph.values(self.flow.copy(user).result).contains(&self.example.value)
            && self.values_of(self.flow.copy(user).result).any(|other| self.is_accepted(other));
        let is_expected = self.is_an_answer() && (self.is_matched() || self.is_ok() || copy.rules.waits);
        copy.context == Context::Project
            && (is_own_result || is_expected && self.answers().any(|other| self.is_accepted(other)))
    }

    /// Whether the code builds both this form and the accepted one, and has patterns for both. Which of them a place
    /// gets may then hang on a protocol, such as the phase that a server is in.
    pub fn is_one_of_two_forms(&mut self) -> bool {
        !self.lacks_its_list()
            && self.is_a_known_form(self.is_matched() || self.vocabulary.constructors.contains(&self.given))
    }

    /// Whether lists of its like arrive at the place.
    fn lacks_its_list(&self) -> bool {
        let is_alike = |element: &Value| self.grammar.only(element.outline).is_some_and(|only| only.head == self.given);
        self.neighbours()
            .any(|other| matches!(&other.form, Form::Built(Head::Cons, cell) if self.values_of(cell[0]).any(is_alike)))
    }

    /// Whether the very part that is rejected here is taken elsewhere. Which function a caller then hands it to is the
    /// caller's affair.
    pub fn is_taken_elsewhere(&self) -> bool {
        self.mismatch.is_whole && (self.is_matched() || self.vocabulary.constructors.contains(&self.given))
    }

    pub(super) fn is_a_known_form(&mut self, has_pattern: bool) -> bool {
        let is_named = |tag| self.vocabulary.names.contains(&tag) && self.grammar.name(tag) != "ok";
        let is_a_form = self.given.tag().is_none_or(is_named) && has_pattern;
        self.mismatch.is_whole && is_a_form && self.has_accepted_neighbour()
    }

    /// Whether many different values are rejected here. Then the grammar has mixed them, or the place is picky on purpose.
    pub(super) fn is_in_a_crowd(&mut self) -> bool {
        let mut rejected: Vec<_> =
            self.neighbours().filter(|other| !self.is_accepted(other)).map(|other| other.outline).collect();
        rejected.sort_unstable();
        rejected.dedup();
        let kinds: FxHashSet<_> = rejected.iter().filter_map(|&ty| Some(self.grammar.only(ty)?.head.label())).collect();
        kinds.len() > limits::ODD_VALUES || rejected.len() > 2 * limits::ODD_VALUES
    }

    /// The shape of a clause that nothing matches. If unknown values arrive too, the clause must differ from the value
    /// in its tag alone.
    pub(super) fn dead_clause(&mut self) -> Option<Ty> {
        let is_from_library = self.is_one_of_a_librarys();
        let is_written_here = self.flow.copy(self.demand.spot.copy).context == Context::Project;
        // Among many clauses, one that is unused says nothing of a failure value, nor of an empty list in data.
        let is_stray_failure = self.demand.rows.len() > limits::LISTED_REASONS && self.says_it_failed()
            || self.given == Head::Nil && self.example.depth == Depth::Part;
        // Another module's `undefined` for a flag says that it is not set, and neither clause is written for that.
        let is_unset_flag = self.is_abroad
            && matches!(self.given, Head::Atom(_))
            && self.says_it_failed()
            && self.grammar.is_subset(Ty::BOOL, self.mismatch.wanted);
        if self.consumer != Consumer::Clauses
            || is_unset_flag
            || !is_written_here
            || is_stray_failure
            || is_from_library && self.given.tag().is_none()
        {
            return None;
        }
        let own = self.grammar.only(self.value.outline)?.clone();
        let is_spelled_out =
            own.kids.len() > 1 && own.head.tag().is_some() && self.grammar.is_singleton(self.value.outline);
        let is_closed = self.mismatch.is_whole && self.are_neighbours_known();
        let accepted = self.grammar.productions(self.example.wanted);
        // A clause for the element, where the list of it arrives.
        let is_listed = is_closed && self.example.depth == Depth::Subject && own.head == Head::Cons;
        // If other patterns take the value, the clause must have been written for it.
        let is_taken = !is_from_library && self.flow.graph.is_matched(self.example.value);
        let is_specific = |head: Head| match head.tag() {
            // A library's tuple and a clause for an atom have nothing to do with each other.
            Some(_)
                if is_from_library
                    && matches!((own.head, head), (Head::Tuple { .. }, Head::Atom(_)))
                    && own.head.tag() != head.tag() =>
            {
                false
            }
            Some(tag) => !is_taken || own.head.tag() == Some(tag),
            None => is_listed && matches!(head, Head::Tuple { .. }),
        };
        let mut dead = accepted.iter().filter(|clause| is_specific(clause.head)).filter_map(|clause| {
            let shape = match is_spelled_out && !is_from_library && clause.kids.get(1..) == own.kids.get(1..) {
                true => self.grammar.build(clause.head, &clause.kids),
                false => is_closed.then(|| self.grammar.any_with_head(clause.head, clause.kids.len()))?,
            };
            let mut known = self.neighbours().filter(|other| other.outline != Ty::ANY);
            (!known.any(|other| self.grammar.overlaps(other.outline, shape))).then_some(shape)
        });
        // Where many clauses are unused, the function is a general one, and none of them was written for this caller.
        dead.next().filter(|_| dead.count() < limits::DEAD_CLAUSES)
    }

    /// Whether the place takes two other successes of the function that builds the value, or takes its failures and none
    /// of its successes.
    pub(super) fn has_its_siblings_taken(&mut self) -> bool {
        let (mut successes, mut takes_failure) = (Vec::new(), false);
        for other in self.answers().filter(|other| other.outline != Ty::ANY) {
            if self.is_accepted(other) && is_failure(self.grammar, other.outline, Ty::EMPTY) {
                takes_failure = true;
            } else if self.is_accepted(other) {
                let is_own = other.origin.is_some_and(|at| at.copy == self.example.origin.copy);
                successes.push(self.grammar.only(other.outline).and_then(|only| only.head.tag()).filter(|_| is_own));
            }
        }
        let mut tags = successes.iter().flatten();
        let takes_two = tags.next().is_some_and(|first| tags.any(|other| other != first));
        self.is_an_answer() && (takes_two || takes_failure && successes.is_empty())
    }
}
