//! The signs that a value which its consumer rejects is a slip. Without one it is only *possible*: a look-up that may
//! miss, or a field that is not set yet, crashes no less surely, but its author may know that it never happens.

mod allowance;
mod company;
mod echoes;
mod near_miss;
mod promises;
mod vocabulary;

use std::sync::Arc;

use super::answers::is_failure;
use crate::check::inclusion::{Counterexample, Depth};
use crate::check::replay::Effort;
use crate::flow::{Context, Demand, Flow, Form, Need, Spot, Value, ValueId};
use crate::grammar::{Grammar, Head, Ty, Tys};
use crate::pmrs::Program;
use crate::pmrs::rules::{Op, OpKind};
use crate::{Code, limits};
use near_miss::Mismatch;
pub use promises::is_promised_on_its_way;
pub use vocabulary::Vocabulary;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Slip {
    /// It names a function that does not exist.
    Undefined,
    /// An atom or a tag that no pattern has is nearly this one, which a pattern has.
    Misspelt { meant: Ty },
    /// A map lacks a key, and has this one like it, which no pattern asks for.
    StrayKey { key: Ty },
    /// The place has a clause for this, which nothing that arrives matches.
    DeadClause { shape: Ty },
    /// This is accepted: the same tag, or an untagged tuple, in another size.
    OtherSize { meant: Ty },
    /// It wraps something that is accepted, or lacks a wrapper with which it would be.
    Wrapper,
    /// It would be accepted if two of its elements changed places.
    Swapped,
    /// A behaviour rejects it, and a behaviour asserts nothing.
    NoAnswer,
    /// It is the `ok` of a call that is made for its effect.
    Leak,
    /// The spec of the function that gives it, or the callback's, promises only these.
    AgainstSpec { promised: Ty },
    /// It is matched against a variable that is already bound, and never to such a value.
    BoundAgain,
    /// A built-in that takes no atom gets nothing else.
    NothingFits,
    /// No pattern in the code that it passes through has its tag.
    Unmatched,
    /// It is not even of the kind that is accepted: a list for a map, or a number for a tuple.
    OtherKind,
    /// The place takes the other results of the function that gives it.
    Forgotten,
}

impl Slip {
    /// Mixing values seldom makes the first signs by chance, and often the last, which are worth fewer steps.
    pub fn effort(self) -> Effort {
        match self {
            Slip::Undefined | Slip::Misspelt { .. } | Slip::StrayKey { .. } => Effort::Great,
            Slip::DeadClause { .. }
            | Slip::OtherSize { .. }
            | Slip::Wrapper
            | Slip::Swapped
            | Slip::NoAnswer
            | Slip::Leak
            | Slip::AgainstSpec { .. }
            | Slip::BoundAgain
            | Slip::NothingFits => Effort::Fair,
            Slip::Unmatched | Slip::OtherKind | Slip::Forgotten => Effort::Slight,
        }
    }
}

/// How the rejecting place is written.
#[derive(Clone, Copy, PartialEq)]
enum Consumer {
    /// `Pattern = Value`, which may be there to assert.
    Match,
    /// A case or a function that tells its values apart.
    Clauses,
    /// A built-in, a record access, or a lone clause.
    Use,
}

/// One counterexample, as it is looked over for signs.
pub struct Suspect<'s> {
    grammar: &'s mut Grammar,
    flow: &'s Flow,
    vocabulary: &'s Vocabulary,
    example: &'s Counterexample,
    value: &'s Value,
    demand: &'s Demand,
    mismatch: Mismatch,
    /// The head of the part that differs.
    given: Head,
    consumer: Consumer,
    /// What the function that builds it is meant to give.
    promised: Option<Ty>,
    /// It is rejected in another module than the one that builds it.
    is_abroad: bool,
}

impl<'s> Suspect<'s> {
    pub fn new(
        program: &'s mut Program,
        flow: &'s Flow,
        vocabulary: &'s Vocabulary,
        example: &'s Counterexample,
    ) -> Self {
        let maker = flow.copy(example.origin.copy);
        let is_answer = maker.context == Context::Project && flow.graph.values(maker.result).contains(&example.value);
        let promised = is_answer
            .then(|| {
                *vocabulary
                    .promises
                    .borrow_mut()
                    .entry(maker.rules.function)
                    .or_insert_with(|| promises::promised(program, maker.rules.function))
            })
            .flatten();
        let ends = [example.origin, flow.demands[example.demand].spot];
        let [from, to] =
            ends.map(|end| flow.in_project(end).map(|end| Arc::as_ptr(program.module_of(flow.function(end.copy)))));
        let grammar = &mut program.grammar;
        let (demand, value) = (&flow.demands[example.demand], flow.graph.value(example.value));
        let mismatch = Mismatch::of(grammar, value.outline, example.wanted);
        let given = grammar.productions(mismatch.given).first().map_or(Head::Any, |first| first.head);
        let is_for_an_atom = matches!(given, Head::Atom(_)) && grammar.is_subset(example.wanted, Ty::ATOM);
        let consumer = match demand.error {
            Some(Code::Badmatch) => Consumer::Match,
            Some(error) if demand.rows.len() > 1 || error == Code::FunctionClause && is_for_an_atom => {
                Consumer::Clauses
            }
            _ => Consumer::Use,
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
            consumer,
            promised,
            is_abroad: from != to,
        }
    }

    /// The surest sign that holds. `all` are the counterexamples at its place.
    pub fn slip(&mut self, all: &[Counterexample]) -> Option<Slip> {
        if matches!(self.demand.need, Need::Export(_) | Need::AppliedExport) {
            return self.is_the_only_one_missing(all).then_some(Slip::Undefined);
        }
        if let Need::Other(_) = self.demand.need {
            let rejected = all.len();
            return (rejected
                == self.flow.graph.values(self.example.node).iter().filter(|&&id| id != ValueId::UNKNOWN).count()
                && !self.says_it_failed())
            .then_some(Slip::BoundAgain);
        }
        let misspelt = self.misspelling();
        if misspelt.is_some() {
            return misspelt;
        }
        if all.len() > limits::CROWD && !self.stands_out() || self.follows_its_input() {
            return None;
        }
        if self.example.depth == Depth::Selected {
            return self.odd_record().or_else(|| self.is_data_of_another_state().then_some(Slip::OtherKind));
        }
        if self.is_swapped() {
            return Some(Slip::Swapped);
        }
        if self.demand.need == Need::Answer {
            return (self.value.form == Form::Literal && !self.says_it_failed() && !self.is_in_a_crowd())
                .then_some(Slip::NoAnswer);
        }
        if let Some(shape) = self.dead_clause() {
            return Some(Slip::DeadClause { shape });
        }
        // Which of its results a library gives is no choice of this code's, so only the clauses can tell of a slip.
        if self.is_one_of_a_librarys() || !self.stands_out() && self.is_in_a_crowd() {
            return None;
        }
        if self.is_ok() && matches!(self.value.form, Form::Result(_)) && !self.may_want(Ty::ATOM) {
            return Some(Slip::Leak);
        }
        let is_variant = self.is_variant();
        if let Some(meant) = self.other_size() {
            if self.says_it_failed() && self.grammar.only(meant).is_some_and(|only| only.head.tag().is_none()) {
                return None;
            }
            let is_expected = is_variant || self.is_a_known_form(self.is_matched());
            return (!is_expected || self.has_clause_for_the_rest(meant)).then_some(Slip::OtherSize { meant });
        }
        if let Some(promised) = self.broken_promise() {
            return Some(Slip::AgainstSpec { promised });
        }
        if !is_variant && self.differs_by_wrapper() || self.is_a_bare_reason() || self.is_no_answer_to_a_library() {
            return Some(Slip::Wrapper);
        }
        if self.is_missing_from_a_list_of_reasons() {
            return Some(Slip::Forgotten);
        }
        if self.is_an_atom_for_a_built_in() {
            return Some(Slip::NothingFits);
        }
        if self.says_it_failed() || self.is_an_unforeseen_reason() || self.is_asserted_against() {
            return None;
        }
        if !is_variant && (self.is_other_kind() || self.is_the_wrong_record()) {
            return Some(Slip::OtherKind);
        }
        let tag = self.given.tag().filter(|_| self.consumer == Consumer::Clauses)?;
        if matches!(self.value.form, Form::Result(_)) {
            None
        } else if !is_variant && !self.vocabulary.names.contains(&tag) && self.has_accepted_like() {
            let is_reason = is_failure(self.grammar, self.value.outline, Ty::EMPTY);
            (self.are_neighbours_known() && !is_reason && self.is_the_only_one_left_out(all)).then_some(Slip::Unmatched)
        } else {
            (!self.is_matched()
                && self.are_neighbours_known()
                && self.is_the_only_one_left_out(all)
                && self.has_its_siblings_taken())
            .then_some(Slip::Forgotten)
        }
    }

    /// Whether it is the odd one even among many that are rejected. A match that picks one kind of node out of many knows
    /// what it gets, down to the size.
    fn stands_out(&self) -> bool {
        let is_success = self.given.tag().is_some_and(|tag| self.grammar.name(tag) == "ok");
        (self.consumer != Consumer::Match || is_success) && self.is_in_a_size_of_its_own()
    }

    /// A function that several of the modules lack may be called only for the others.
    fn is_the_only_one_missing(&self, all: &[Counterexample]) -> bool {
        self.example.node == self.demand.subjects[1] || self.is_the_only_one_left_out(all)
    }

    /// A place that leaves out several values is there for only some of them.
    fn is_the_only_one_left_out(&self, all: &[Counterexample]) -> bool {
        let label = |value: &Value| self.grammar.only(value.outline).map(|only| only.head);
        let mut beside = all.iter().filter(|other| other.node == self.example.node);
        beside.all(|other| label(self.flow.graph.value(other.value)) == label(self.value))
    }

    /// Where only some clauses reject the value, they must want another record, and no pattern may want this one.
    fn odd_record(&mut self) -> Option<Slip> {
        let is_tagged_tuple = |head| matches!(head, Head::Tuple { tag: Some(_), .. });
        let wants_only_such =
            self.grammar.productions(self.mismatch.wanted).iter().all(|one| is_tagged_tuple(one.head));
        let is_odd = is_tagged_tuple(self.given) && wants_only_such && !self.is_matched() && !self.says_it_failed();
        is_odd.then(|| self.other_size().map_or(Slip::Unmatched, |meant| Slip::OtherSize { meant }))
    }

    /// Specs often leave out a failure that a caller's match is there to crash on. A match that refuses some promised
    /// answers would refuse this one too if the spec had it.
    fn broken_promise(&mut self) -> Option<Ty> {
        let promised = self.promised.filter(|&promised| !self.grammar.overlaps(self.value.outline, promised))?;
        let is_asserted =
            self.consumer == Consumer::Match && (self.says_it_failed() || self.is_like_a_refused_answer(promised));
        (!is_asserted && self.grammar.overlaps(promised, self.example.wanted)).then_some(promised)
    }

    /// `{no_user, Text}`, where `{no_domain, Text}` is promised and refused.
    fn is_like_a_refused_answer(&mut self, promised: Ty) -> bool {
        let Head::Tuple { arity, tag: Some(_) } = self.given else { return false };
        self.grammar.productions(promised).iter().any(|answer| {
            let whole = self.grammar.build(answer.head, &answer.kids);
            matches!(answer.head, Head::Tuple { arity: size, tag: Some(tag) } if size == arity && self.grammar.name(tag) != "error")
                && !self.grammar.overlaps(whole, self.example.wanted)
        })
    }

    /// A state machine names its phase, so the clauses of one state tell what data that state must be given.
    fn is_data_of_another_state(&mut self) -> bool {
        let (flow, rows, handler) = (self.flow, &self.demand.rows, self.flow.copy(self.demand.spot.copy));
        let is_in_machine = handler.callers.iter().any(|caller| flow.is_in_machine(caller.copy));
        let data = self.demand.subjects.len() - 1;
        let names_state = |row: &Tys| data < 3 || row[data] == Ty::ANY || self.grammar.as_atom(row[2]).is_some();
        is_in_machine
            && self.demand.need == Need::Head
            && handler.arguments.iter().any(|args| args.last() == Some(&self.example.node))
            && rows.iter().all(names_state)
            && self.is_other_kind()
            && !self.is_matched()
    }

    fn origin_op(&self) -> &'s Op {
        self.flow.copy(self.example.origin.copy).rules.op(self.example.origin.op)
    }

    fn may_want(&mut self, kind: Ty) -> bool {
        self.grammar.overlaps(self.mismatch.wanted, kind)
    }

    fn is_ok(&self) -> bool {
        matches!(self.given, Head::Atom(name) if self.grammar.name(name) == "ok")
    }

    fn is_one_of_a_librarys(&mut self) -> bool {
        let origin = self.flow.copy(self.example.origin.copy);
        origin.context != Context::Project
            && !self.flow.models.holds(origin.rules.function)
            && (self.has_accepted_neighbour() || !self.are_neighbours_known())
            || matches!(self.value.form, Form::Result(all) if self.grammar.overlaps(all, self.example.wanted))
    }

    /// `[]` may stand for "not set yet" or "no such record", but not as an argument, nor where nothing else ever comes.
    fn says_it_failed(&mut self) -> bool {
        let is_plain_tuple = |head| matches!(head, Head::Tuple { tag: None, .. });
        let wants_plain_tuple = self.grammar.only(self.mismatch.wanted).is_some_and(|only| is_plain_tuple(only.head));
        let wants_map = self.grammar.is_subset(self.mismatch.wanted, Ty::MAP);
        if self.given == Head::Nil && (wants_map || wants_plain_tuple && self.is_an_answer()) {
            return false;
        }
        if self.given == Head::Nil && self.consumer == Consumer::Use {
            let is_call = matches!(self.origin_op().kind, OpKind::Call { .. } | OpKind::Remote { .. });
            let is_wrong_empty = self.is_an_answer() && !self.may_want(Ty::TUPLE);
            return !(is_call && self.value.form == Form::Literal || is_wrong_empty) && self.has_accepted_neighbour();
        }
        matches!(self.given, Head::Tuple { arity: 0, .. }) || is_failure(self.grammar, self.mismatch.given, Ty::EMPTY)
    }

    /// `{error, {Class, Reason}}`, where only `{error, not_found}` is provided for.
    fn is_an_unforeseen_reason(&mut self) -> bool {
        !self.mismatch.is_whole
            && self.grammar.is_subset(self.mismatch.wanted, Ty::ATOM)
            && is_failure(self.grammar, self.value.outline, Ty::EMPTY)
    }

    /// `ok = check(L)`, `{none, Options} = prepare(L)`, or `{ok, V} = find(K)` given another tag.
    fn is_asserted_against(&mut self) -> bool {
        let Spot { copy, op } = self.demand.spot;
        let is_subject =
            self.example.depth == Depth::Subject || self.flow.copy(copy).rules.spelled_subjects.contains(&op);
        let wants_atom = self.grammar.is_subset(self.mismatch.wanted, Ty::ATOM);
        self.consumer == Consumer::Match
            && self.mismatch.is_whole
            && (wants_atom || is_subject && self.given.tag().is_some())
    }

    /// A fun's `error` tells `lists:flatmap/2` nothing, since that wants a list whatever has happened.
    fn is_no_answer_to_a_library(&mut self) -> bool {
        let (flow, fun) = (self.flow, self.flow.copy(self.example.origin.copy));
        let library = flow.copy(self.demand.spot.copy).context;
        matches!(library, Context::Below(_))
            && fun.callers.iter().any(|caller| flow.copy(caller.copy).context == library)
            && self.is_an_answer()
            && !self.may_want(Ty::ATOM)
    }
}
