//! Whether one slip separates a value from what its sink takes.

use super::answers::is_blank;
use super::level::Likeness;
use super::suspect::{Sink, Suspect};
use crate::check::inclusion::Depth;
use crate::flow::{Context, Form, Need, Spot, Value};
use crate::grammar::{Grammar, Head, Production, Sym, Ty};
use crate::limits;
use crate::otp::spelling;
use crate::pmrs::matching::children;
use crate::pmrs::rules::{OpKind, Term};

/// Clauses of one place that may be unreached, and each still be a sign of a slip.
const DEAD_CLAUSES: usize = 2;
/// Elements of the widest tuple that is looked over for two that have changed places.
const SWAPPED_ELEMENTS: usize = 6;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum NearMiss {
    /// It names a function that does not exist.
    Undefined,
    /// An atom or a tag that no pattern has is nearly this one, which a pattern has.
    Misspelt { meant: Ty },
    /// A map lacks a key, and has this one like it, which no pattern asks for.
    StrayKey { key: Ty },
    /// This is accepted: the same tag, or an untagged tuple, in another size.
    OtherSize { meant: Ty },
    /// It would be accepted if two of its elements changed places.
    Swapped,
    /// It wraps something that is accepted, or lacks a wrapper with which it would be.
    Wrapper,
    /// The sink has a clause for this, which nothing that arrives matches.
    DeadClause { shape: Ty },
    /// The spec of the function that gives it, or the callback's, promises only these.
    AgainstSpec { promised: Ty },
    /// A behaviour rejects it inside a callback's result.
    AgainstBehaviour,
    /// The library that calls a fun, as `lists:flatmap/2` does, rejects it as that fun's result.
    AgainstCaller,
    /// It is called, and is no fun, or one of another arity.
    NotCallable,
    /// It is the `ok` of a call that is made for its effect.
    Leak,
    /// It is matched against a variable that is already bound, and never to such a value.
    BoundAgain,
}

/// The innermost part of the value that differs from what is accepted.
#[derive(Clone, Copy)]
pub(super) struct Mismatch {
    pub given: Ty,
    pub wanted: Ty,
    /// `given` is the whole value.
    pub is_whole: bool,
}

impl Mismatch {
    pub fn of(grammar: &mut Grammar, whole: Ty, wanted: Ty) -> Mismatch {
        let mut found = Mismatch { given: whole, wanted, is_whole: true };
        for _ in 0..limits::LIST_POSITIONS {
            let Some(inner) = found.inner(grammar) else { break };
            found = inner;
        }
        found
    }

    fn inner(self, grammar: &mut Grammar) -> Option<Mismatch> {
        let only =
            grammar.only(self.given).filter(|only| matches!(only.head, Head::Tuple { .. } | Head::Cons))?.clone();
        let states = children(grammar, self.wanted, only.head, only.kids.len());
        let mut pairs = only.kids.into_iter().zip(states);
        let (given, wanted) = pairs.find(|&(kid, state)| state != Ty::EMPTY && !grammar.overlaps(kid, state))?;
        Some(Mismatch { given, wanted, is_whole: false })
    }
}

impl Suspect<'_> {
    /// The first that holds, which is the most telling.
    pub(super) fn near_miss(&mut self) -> Option<NearMiss> {
        let (is_from_library, is_failure) = (self.is_one_of_a_librarys(), self.is_failure());
        match self.demand.need {
            Need::Export(_) | Need::AppliedExport => Some(NearMiss::Undefined),
            Need::Other(_) => (!is_failure).then_some(NearMiss::BoundAgain),
            _ if self.example.depth == Depth::Selected => {
                self.misspelling().or_else(|| self.given.tag().and(self.other_size()))
            }
            _ if is_from_library => self.misspelling().or_else(|| self.dead_clause()),
            Need::Answer if is_failure || self.example.depth == Depth::Subject => None,
            _ => self
                .misspelling()
                .or_else(|| self.is_swapped().then_some(NearMiss::Swapped))
                .or_else(|| self.is_for_a_behaviour().then_some(NearMiss::AgainstBehaviour))
                .or_else(|| self.is_no_answer_to_a_library().then_some(NearMiss::AgainstCaller))
                .or_else(|| (self.is_called() && !is_failure).then_some(NearMiss::NotCallable))
                .or_else(|| self.dead_clause())
                .or_else(|| self.is_leak().then_some(NearMiss::Leak))
                .or_else(|| self.other_size())
                .or_else(|| self.broken_promise())
                .or_else(|| (self.differs_by_wrapper() || self.is_a_bare_reason()).then_some(NearMiss::Wrapper)),
        }
    }

    pub(super) fn likeness(&mut self, near_miss: NearMiss) -> Likeness {
        match near_miss {
            NearMiss::Misspelt { .. } | NearMiss::StrayKey { .. } => Likeness::Misspelt,
            NearMiss::AgainstSpec { .. } | NearMiss::AgainstCaller | NearMiss::DeadClause { .. } => {
                Likeness::Inexplicable
            }
            NearMiss::OtherSize { .. } if self.sink != Sink::Clauses || self.is_promised() => Likeness::Near,
            NearMiss::OtherSize { .. } if self.is_failure() => Likeness::Inexplicable,
            NearMiss::OtherSize { .. } => Likeness::Resized,
            _ => Likeness::Near,
        }
    }

    fn misspelling(&mut self) -> Option<NearMiss> {
        if let Head::Map(_) = self.given {
            return self.stray_key().map(|key| NearMiss::StrayKey { key });
        }
        let own = self.given.tag()?;
        // Names with digits come in families, as `secp256k1` and `secp256r1` do.
        let is_known =
            self.vocabulary.names.contains(&own) || self.grammar.name(own).contains(|c: char| c.is_ascii_digit());
        let is_from_library = self.is_one_of_a_librarys();
        let (grammar, written) = (&*self.grammar, self.grammar.name(own));
        let is_near = |&other: &Sym| {
            let other = grammar.name(other);
            // Two names that patterns have are two names, unless they are the same words: `notfound` and `not_found`.
            written.replace('_', "") == other.replace('_', "") && written != other
                || !is_known
                    && (spelling::is_misspelling(written, other)
                        || spelling::is_scrambled(written, other)
                        || self.sink == Sink::Clauses && spelling::is_longer_form(written, other))
        };
        let accepted = grammar.productions(self.mismatch.wanted).iter().filter_map(|one| one.head.tag()).find(is_near);
        // It may also pass the clause that is meant for it, and fail somewhere after a catch-all.
        let elsewhere = || {
            let names =
                self.vocabulary.names.iter().copied().filter(|_| !is_known && !is_from_library && written.len() > 3);
            names.filter(|&other| spelling::is_scrambled(written, grammar.name(other))).min()
        };
        let meant = accepted.or_else(elsewhere)?;
        // `pang` is no misspelling of `pong` if the library gives both.
        let is_given_too = |other: &Value| {
            other.source == self.value.source
                && grammar.only(other.outline).is_some_and(|only| only.head.tag() == Some(meant))
        };
        let is_an_alternative = is_from_library && self.neighbours().any(is_given_too);
        (!is_an_alternative).then(|| NearMiss::Misspelt { meant: self.grammar.leaf(Head::Atom(meant)) })
    }

    fn stray_key(&self) -> Option<Ty> {
        let grammar = &*self.grammar;
        let names = |ty: Ty| -> Vec<_> {
            let productions = grammar.productions(ty);
            let maps = productions.iter().filter(|one| matches!(one.head, Head::Map(_)));
            maps.flat_map(|map| grammar.map_parts(map).0)
                .filter_map(|(key, _)| Some((key, grammar.as_atom(key)?)))
                .collect()
        };
        let needed = names(self.mismatch.wanted);
        let is_near = |own: Sym| {
            needed.iter().any(|&(_, other)| {
                let [own, other] = [own, other].map(|name| grammar.name(name));
                spelling::is_misspelling(own, other) || spelling::is_abbreviation(own, other)
            })
        };
        let mut keys = names(self.mismatch.given).into_iter();
        keys.find(|&(_, name)| !self.vocabulary.names.contains(&name) && is_near(name)).map(|(key, _)| key)
    }

    /// The accepted constructor that the value is in another size. An atom is its tag's smallest.
    fn other_size(&mut self) -> Option<NearMiss> {
        let (accepted, is_failure) = (self.grammar.productions(self.mismatch.wanted), self.is_failure());
        let is_subject = self.example.depth == Depth::Subject && self.mismatch.is_whole;
        let meant = accepted.iter().find(|other| match (self.given, other.head) {
            (Head::Tuple { arity, tag }, Head::Tuple { arity: size, tag: other }) => {
                arity != size
                    && (tag == other
                        || other.is_none() && !is_failure
                        || is_subject && tag.is_none() && arity + 1 == size)
            }
            (Head::Atom(name), Head::Tuple { tag, .. }) | (Head::Tuple { tag, .. }, Head::Atom(name)) => {
                tag == Some(name)
            }
            _ => false,
        })?;
        Some(NearMiss::OtherSize { meant: self.grammar.any_with_head(meant.head, meant.kids.len()) })
    }

    /// Whether a clause spells out one of its elements in another position, and would take it if the two changed places.
    fn is_swapped(&mut self) -> bool {
        let is_tuple =
            |only: &&Production| matches!(only.head, Head::Tuple { .. }) && only.kids.len() <= SWAPPED_ELEMENTS;
        let Some(own) = self.grammar.only(self.value.outline).filter(is_tuple).map(|only| only.kids.clone()) else {
            return false;
        };
        let (accepted, grammar) = (self.grammar.productions(self.example.wanted), &mut *self.grammar);
        let mut clauses =
            accepted.iter().filter(|one| matches!(one.head, Head::Tuple { .. }) && one.kids.len() == own.len());
        matches!(self.value.form, Form::Built(..))
            && clauses.any(|clause| {
                (0..own.len()).flat_map(|from| (0..own.len()).map(move |to| (from, to))).any(|(from, to)| {
                    let mut swapped = own.clone();
                    swapped.swap(from, to);
                    let tag = |ty| grammar.only(ty).and_then(|only| only.head.tag());
                    tag(own[from]).is_some()
                        && tag(own[from]) == tag(clause.kids[to])
                        && swapped.iter().zip(&clause.kids).all(|(&given, &wanted)| grammar.overlaps(given, wanted))
                })
            })
    }

    fn differs_by_wrapper(&mut self) -> bool {
        let Head::Tuple { tag: Some(tag), .. } = self.given else { return false };
        let (graph, given) = (&self.flow.graph, self.given);
        let inside: Vec<_> = match &self.value.form {
            Form::Built(_, parts) if self.mismatch.is_whole => {
                parts.iter().flat_map(|&part| graph.values(part)).map(|&id| graph.value(id).outline).collect()
            }
            _ => self.grammar.only(self.mismatch.given).map(|only| only.kids.to_vec()).unwrap_or_default(),
        };
        let (grammar, wanted) = (&mut *self.grammar, self.mismatch.wanted);
        let has_head =
            |grammar: &Grammar, state, head| grammar.productions(state).iter().any(|one| one.head.label() == head);
        let wraps_accepted = inside.into_iter().any(|part| {
            let head = grammar
                .only(part)
                .map(|only| only.head)
                .filter(|head| head.tag().is_some() || matches!(head, Head::Map(_)));
            head.is_some_and(|head| has_head(grammar, wanted, head.label())) && grammar.overlaps(part, wanted)
        });
        let lacks_wrapper = grammar.productions(wanted).iter().any(|wrapper| {
            matches!(wrapper.head, Head::Tuple { .. }) && wrapper.kids.iter().any(|&kid| has_head(grammar, kid, given))
        });
        let is_wrapped_twice = |data: &Term| match data {
            Term::Build(outer, parts) if outer.tag() == Some(tag) => {
                parts.iter().any(|part| matches!(part, Term::Build(inner, _) if *inner == given))
            }
            _ => false,
        };
        let is_recursive = has_head(grammar, wanted, given.label());
        !is_recursive && (wraps_accepted || lacks_wrapper)
            || self
                .flow
                .copy(self.example.source.copy)
                .rules
                .op(self.example.source.op)
                .terms()
                .into_iter()
                .any(is_wrapped_twice)
    }

    /// `not_digits`, where there is a clause for `{error, not_digits}` and none anywhere for the atom alone.
    fn is_a_bare_reason(&mut self) -> bool {
        let is_own_word = matches!(self.given, Head::Atom(name) if !is_blank(self.grammar.name(name)));
        let is_listed = |&kid: &Ty| self.grammar.productions(kid).iter().any(|one| one.head == self.given);
        let wrappers = self.grammar.productions(self.mismatch.wanted);
        is_own_word
            && !self.flow.graph.is_matched(self.example.value)
            && wrappers
                .iter()
                .any(|one| matches!(one.head, Head::Tuple { .. }) && one.kids.iter().skip(1).any(is_listed))
    }

    fn is_no_answer_to_a_library(&mut self) -> bool {
        let (flow, fun) = (self.flow, self.flow.copy(self.example.source.copy));
        let library = flow.copy(self.demand.spot.copy).context;
        matches!(library, Context::Below(_))
            && fun.callers.iter().any(|caller| flow.copy(caller.copy).context == library)
            && flow.graph.values(fun.result).contains(&self.example.value)
            && !self.grammar.overlaps(self.mismatch.wanted, Ty::ATOM)
    }

    fn is_called(&self) -> bool {
        let Spot { copy, op } = self.demand.spot;
        matches!(self.flow.copy(copy).rules.op(op).kind, OpKind::Apply { .. })
    }

    fn is_leak(&mut self) -> bool {
        matches!(self.given, Head::Atom(name) if self.grammar.name(name) == "ok")
            && matches!(self.value.form, Form::Result(_))
            && !self.grammar.overlaps(self.mismatch.wanted, Ty::ATOM)
    }

    /// Specs often leave out an answer that a caller's match is there to crash on.
    fn broken_promise(&mut self) -> Option<NearMiss> {
        let promised = self.promised.filter(|&promised| !self.grammar.overlaps(self.value.outline, promised))?;
        (!self.is_asserted_against() && self.grammar.overlaps(promised, self.example.wanted))
            .then_some(NearMiss::AgainstSpec { promised })
    }

    /// A clause that nothing matches, as `false ->` after `maps:find/2`. If unknown values arrive too, it must differ
    /// from the value in its tag alone.
    fn dead_clause(&mut self) -> Option<NearMiss> {
        let is_from_library = self.is_one_of_a_librarys();
        if self.sink != Sink::Clauses || self.flow.copy(self.demand.spot.copy).context != Context::Project {
            return None;
        }
        let own = self.grammar.only(self.value.outline)?.clone();
        let is_spelled_out =
            own.kids.len() > 1 && own.head.tag().is_some() && self.grammar.is_singleton(self.value.outline);
        let is_closed = self.mismatch.is_whole && self.are_neighbours_known();
        // If other patterns take the value, or a library gives it, the clause must look as if it was written for it.
        let is_known = is_from_library || self.flow.graph.is_matched(self.example.value);
        let is_for_it = |head: Head| match (own.head, head) {
            // A clause for the element, where the list of it arrives.
            (Head::Cons, Head::Tuple { tag: None, .. }) => self.example.depth == Depth::Subject && !is_from_library,
            (Head::Atom(_), Head::Atom(_)) | (Head::Tuple { tag: Some(_), .. }, Head::Tuple { tag: Some(_), .. })
                if is_from_library =>
            {
                true
            }
            _ => head.tag().is_some() && (!is_known || own.head.tag() == head.tag()),
        };
        let mut clauses = self.grammar.productions(self.example.wanted).to_vec();
        clauses.retain(|clause| is_for_it(clause.head));
        let mut dead = clauses.iter().filter_map(|clause| {
            let shape = match is_spelled_out && !is_from_library && clause.kids.get(1..) == own.kids.get(1..) {
                true => self.grammar.build(clause.head, &clause.kids),
                false => is_closed.then(|| self.grammar.any_with_head(clause.head, clause.kids.len()))?,
            };
            let mut known = self.neighbours().filter(|other| other.outline != Ty::ANY);
            (!known.any(|other| self.grammar.overlaps(other.outline, shape))).then_some(shape)
        });
        // Where many clauses are unused, the function is a general one, and none of them was written for this caller.
        dead.next().filter(|_| dead.count() < DEAD_CLAUSES).map(|shape| NearMiss::DeadClause { shape })
    }
}
