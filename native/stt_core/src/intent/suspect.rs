//! A value that a sink rejects, as it is looked at before any path is known.

use super::answers::is_failure;
use super::near_miss::Mismatch;
use super::vocabulary::Vocabulary;
use super::{Excuse, Verdict};
use crate::Code;
use crate::check::inclusion::{Counterexample, Depth};
use crate::flow::{Context, Demand, Flow, Form, Need, Node, Spot, Value, ValueId};
use crate::grammar::{Grammar, Head, Ty};
use crate::otp::specs;
use crate::pmrs::Program;
use crate::pmrs::rules::OpKind;

/// How the sink is written.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Sink {
    /// `Pattern = Value`, which may be there to assert.
    Match,
    /// A case or a function that tells its values apart.
    Clauses,
    /// A built-in, a record access, or a lone clause.
    Use,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Elements {
    /// The sink takes lists, and none with elements that it accepts arrives there.
    AllRejected,
    Other,
}

pub struct Suspect<'s> {
    pub(super) grammar: &'s mut Grammar,
    pub(super) flow: &'s Flow,
    pub(super) vocabulary: &'s Vocabulary,
    pub(super) example: &'s Counterexample,
    pub(super) value: &'s Value,
    pub(super) demand: &'s Demand,
    pub(super) mismatch: Mismatch,
    /// The head of the part that differs.
    pub(super) given: Head,
    pub(super) sink: Sink,
    /// The sink lies in the checked module, so all its local callers are in the flow grammar.
    is_sink_own: bool,
    /// What the function that returns it is meant to give.
    pub(super) promised: Option<Ty>,
}

impl<'s> Suspect<'s> {
    pub fn new(
        program: &'s mut Program,
        flow: &'s Flow,
        vocabulary: &'s Vocabulary,
        example: &'s Counterexample,
    ) -> Self {
        let maker = flow.copy(example.source.copy);
        let is_result = maker.context == Context::Project && flow.graph.values(maker.result).contains(&example.value);
        let (function, mut promises) = (maker.rules.function, vocabulary.promises.borrow_mut());
        let promised =
            is_result.then(|| *promises.entry(function).or_insert_with(|| specs::promised(program, function)));
        let is_sink_own = program.is_own(flow.function(flow.demands[example.demand].spot.copy));
        let grammar = &mut program.grammar;
        let (demand, value) = (&flow.demands[example.demand], flow.graph.value(example.value));
        let mismatch = Mismatch::of(grammar, value.outline, example.wanted);
        let given = grammar.productions(mismatch.given).first().map_or(Head::Any, |first| first.head);
        let is_for_an_atom = matches!(given, Head::Atom(_)) && grammar.is_subset(example.wanted, Ty::ATOM);
        let sink = match demand.error {
            Some(Code::Badmatch) if !matches!(demand.need, Need::Other(_)) => Sink::Match,
            Some(error) if demand.rows.len() > 1 || error == Code::FunctionClause && is_for_an_atom => Sink::Clauses,
            _ => Sink::Use,
        };
        Suspect {
            grammar,
            flow,
            vocabulary,
            example,
            value,
            demand,
            mismatch,
            given,
            sink,
            is_sink_own,
            promised: promised.flatten(),
        }
    }

    /// Whether it can be unused. Other modules are searched for a use only once a path is found.
    pub(super) fn may_be_unused(&mut self) -> bool {
        !self.flow.graph.is_matched(self.example.value)
            && !self.is_one_of_a_librarys()
            && (self.is_failure() || !self.is_promised())
    }

    /// Whether its function's spec lists it as one result among others, which is for callers outside the project.
    pub(super) fn is_promised(&mut self) -> bool {
        let own = self.grammar.only(self.value.outline).map(|only| only.head);
        let own = own.filter(|head| matches!(head, Head::Atom(_) | Head::Tuple { .. }));
        let forms = self.grammar.productions(self.promised.unwrap_or(Ty::EMPTY));
        forms.len() > 1 && forms.iter().any(|form| Some(form.head) == own)
    }

    /// `{error, _}`, a placeholder such as `undefined` or `{}`, or `[]` or `<<>>` where more is needed.
    pub(super) fn is_failure(&mut self) -> bool {
        match self.given {
            Head::Tuple { arity: 0, .. } => true,
            // A timer's `{timeout, Ref, Message}` and a link's `{'EXIT', Pid, Why}` are messages like any other.
            Head::Tuple { arity: 3, .. } if self.flow.models.holds(self.flow.function(self.example.source.copy)) => {
                false
            }
            Head::Nil => self.grammar.overlaps(self.mismatch.wanted, Ty::CONS),
            _ if self.mismatch.given == self.grammar.binary(&[]) => {
                self.grammar.is_subset(self.mismatch.wanted, Ty::BITSTRING)
            }
            _ => {
                // `{A, B} = f()` takes `{error, Why}` apart, and only then fails on `Why`.
                let op = self.flow.copy(self.example.source.copy).rules.op(self.example.source.op);
                let tag = self.grammar.symbol("error");
                matches!(&op.kind, OpKind::Value(whole) if whole.is_tagged(self.grammar, tag))
                    || [self.mismatch.given, self.value.outline]
                        .iter()
                        .any(|&it| is_failure(self.grammar, it, Ty::EMPTY))
            }
        }
    }

    /// Whether all that reaches the sink is known, and none of it is accepted.
    pub(super) fn is_starved(&mut self) -> bool {
        let is_unserved = !self.neighbours().any(|other| self.grammar.overlaps(other.outline, self.example.wanted));
        is_unserved && self.example.wanted != Ty::EMPTY && self.are_neighbours_known() && self.is_sink_own
    }

    /// None unless it is a list. `[{id, X} || X <- L]` has no good elements if its sink wants `{name, _}`.
    pub(super) fn elements(&mut self) -> Option<Elements> {
        let head = |grammar: &Grammar, value: &Value| grammar.only(value.outline).map(|only| only.head);
        matches!(head(self.grammar, self.value), Some(Head::Cons | Head::Nil)).then_some(())?;
        let has_good_one = self.neighbours().any(|other| {
            head(self.grammar, other) == Some(Head::Cons) && self.grammar.overlaps(other.outline, self.example.wanted)
        });
        Some(if self.mismatch.is_whole || has_good_one { Elements::Other } else { Elements::AllRejected })
    }

    /// For a value that is no near miss.
    pub(super) fn excuse(&mut self) -> Option<Verdict> {
        if self.is_asserted_against() {
            return Some(Verdict::Meant(Excuse::Assertion));
        }
        // The other arguments pick the clauses that reject it, and its caller knows which those are.
        (self.example.depth == Depth::Selected).then_some(Verdict::Possible(Excuse::Unlikely))
    }

    /// Whether a match insists on one answer and this is another: `ok = check(L)` given `{unsorted, A}`, or
    /// `{ok, V} = find(K)` given `error`.
    pub(super) fn is_asserted_against(&mut self) -> bool {
        let Spot { copy, op } = self.demand.spot;
        let is_subject =
            self.example.depth == Depth::Subject || self.flow.copy(copy).rules.spelled_subjects.contains(&op);
        let wants_atom = self.mismatch.wanted == Ty::NIL || self.grammar.is_subset(self.mismatch.wanted, Ty::ATOM);
        self.sink == Sink::Match && (wants_atom || is_subject && self.given.tag().is_some() || self.is_failure())
    }

    /// One result of a library's function among others. Which of them it gives is no choice of the project's.
    pub(super) fn is_one_of_a_librarys(&mut self) -> bool {
        let source = self.flow.copy(self.example.source.copy);
        let is_tagged = self.grammar.only(self.value.outline).is_some_and(|only| only.head.tag().is_some());
        source.context != Context::Project
            && !self.flow.models.holds(source.rules.function)
            && (self.has_accepted_neighbour() || !self.are_neighbours_known())
            || matches!(self.value.form, Form::Result(all) if self.grammar.overlaps(all, self.example.wanted) || is_tagged && all != self.value.outline)
    }

    /// `ok`, or `{ok, ...}`.
    pub(super) fn is_success(&self) -> bool {
        self.given.tag().is_some_and(|tag| self.grammar.name(tag) == "ok")
    }

    pub(super) fn is_for_a_behaviour(&self) -> bool {
        self.demand.need == Need::Answer
    }

    pub(super) fn values_of(&self, node: Node) -> impl Iterator<Item = &'s Value> + use<'s> {
        let graph = &self.flow.graph;
        graph.values(node).iter().map(|&id| graph.value(id))
    }

    /// The values that arrive where this one is rejected.
    pub(super) fn neighbours(&self) -> impl Iterator<Item = &'s Value> + use<'s> {
        self.values_of(self.example.node)
    }

    pub(super) fn are_neighbours_known(&self) -> bool {
        self.flow.graph.is_complete() && !self.flow.graph.values(self.example.node).contains(&ValueId::UNKNOWN)
    }

    pub(super) fn has_accepted_neighbour(&mut self) -> bool {
        self.neighbours()
            .any(|other| other.source.is_some() && self.grammar.overlaps(other.outline, self.example.wanted))
    }
}
