//! Signs in the value itself: how nearly it is what the place accepts.

use super::{Consumer, Slip, Suspect};
use crate::check::inclusion::Depth;
use crate::flow::{Form, Spot, Value};
use crate::grammar::{Grammar, Head, Production, Sym, Ty};
use crate::intent::answers::is_blank;
use crate::limits;
use crate::otp::spelling;
use crate::pmrs::matching::children;
use crate::pmrs::rules::{Clause, OpKind, Pattern, Term};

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
    pub(super) fn misspelling(&mut self) -> Option<Slip> {
        if let Head::Map(_) = self.given {
            return self.stray_key().map(|key| Slip::StrayKey { key });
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
                        || self.consumer == Consumer::Clauses && spelling::is_longer_form(written, other))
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
            other.origin == self.value.origin
                && grammar.only(other.outline).is_some_and(|only| only.head.tag() == Some(meant))
        };
        let is_an_alternative = is_from_library && self.neighbours().any(is_given_too);
        (!is_an_alternative).then(|| Slip::Misspelt { meant: self.grammar.leaf(Head::Atom(meant)) })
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
    pub(super) fn other_size(&mut self) -> Option<Ty> {
        let accepted = self.grammar.productions(self.mismatch.wanted);
        let is_subject = self.example.depth == Depth::Subject && self.mismatch.is_whole;
        let meant = accepted.iter().find(|other| match (self.given, other.head) {
            (Head::Tuple { arity, tag }, Head::Tuple { arity: size, tag: other }) => {
                arity != size && (tag == other || other.is_none() || is_subject && tag.is_none() && arity + 1 == size)
            }
            (Head::Atom(name), Head::Tuple { tag, .. }) | (Head::Tuple { tag, .. }, Head::Atom(name)) => {
                tag == Some(name)
            }
            _ => false,
        })?;
        Some(self.grammar.any_with_head(meant.head, meant.kids.len()))
    }

    /// Whether a clause spells out one of its elements in another position, and would take it if the two changed places.
    pub(super) fn is_swapped(&mut self) -> bool {
        let is_tuple =
            |only: &&Production| matches!(only.head, Head::Tuple { .. }) && only.kids.len() <= limits::SWAPPED_ELEMENTS;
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

    /// Whether the place takes its tag, and no pattern anywhere has that tag in this size.
    pub(super) fn is_in_a_size_of_its_own(&self) -> bool {
        let Head::Tuple { tag: Some(tag), .. } = self.given else { return false };
        let accepted = self.grammar.productions(self.mismatch.wanted);
        !self.vocabulary.constructors.contains(&self.given)
            && accepted.iter().any(|other| other.head.tag() == Some(tag))
    }

    /// A clause for any pair, beside those for tags, is there to take all the rest, unless a guard picks its tags.
    pub(super) fn has_clause_for_the_rest(&self, meant: Ty) -> bool {
        let is_untagged = self.grammar.only(meant).is_some_and(|only| only.head.tag().is_none());
        let Spot { copy, op } = self.demand.spot;
        let OpKind::Case { clauses, .. } = &self.flow.copy(copy).rules.op(op).kind else { return false };
        let takes_any_tag = |pattern: &Pattern| {
            self.grammar.only(pattern.shape).is_some_and(|only| matches!(only.head, Head::Tuple { tag: None, .. }))
        };
        let is_guarded = |clause: &Clause| clause.guard.is_some() && clause.patterns.iter().any(takes_any_tag);
        self.consumer == Consumer::Clauses
            && self.given.tag().is_some()
            && is_untagged
            && !clauses.iter().any(is_guarded)
    }

    pub(super) fn differs_by_wrapper(&mut self) -> bool {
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
        wraps_accepted || lacks_wrapper || self.origin_op().terms().into_iter().any(is_wrapped_twice)
    }

    /// `not_digits`, where there is a clause for `{error, not_digits}` and none anywhere for the atom alone.
    pub(super) fn is_a_bare_reason(&mut self) -> bool {
        let is_own_word = matches!(self.given, Head::Atom(name) if !is_blank(self.grammar.name(name)));
        let is_listed = |&kid: &Ty| self.grammar.productions(kid).iter().any(|one| one.head == self.given);
        let wrappers = self.grammar.productions(self.mismatch.wanted);
        is_own_word
            && !self.flow.graph.is_matched(self.example.value)
            && wrappers
                .iter()
                .any(|one| matches!(one.head, Head::Tuple { .. }) && one.kids.iter().skip(1).any(is_listed))
    }

    /// `{error, exists}`, where the clauses spell out several other reasons under that tag.
    pub(super) fn is_missing_from_a_list_of_reasons(&mut self) -> bool {
        let reasons = self.grammar.productions(self.mismatch.wanted);
        let is_pair =
            self.grammar.only(self.value.outline).is_some_and(|only| only.kids.len() == 2 && only.head.tag().is_some());
        self.consumer == Consumer::Clauses
            && self.value.form == Form::Literal
            && is_pair
            && !self.mismatch.is_whole
            && matches!(self.given, Head::Atom(_))
            && reasons.iter().filter(|one| matches!(one.head, Head::Atom(_))).count() >= limits::LISTED_REASONS
    }

    /// An atom is of no kind in this sense, since any of them may stand for "nothing".
    pub(super) fn is_other_kind(&self) -> bool {
        let kind = |head| match head {
            Head::Int(_) | Head::Float => Head::Float,
            Head::Atom(_) => Head::AnyAtom,
            Head::Closure { .. } | Head::ExternalFun { .. } => Head::AnyFun(head.fun_arity()),
            Head::Tuple { .. } => Head::AnyTuple,
            Head::Nil => Head::Cons,
            Head::Pid(_) => Head::Pid(None),
            other => other.label(),
        };
        let wanted = self.grammar.productions(self.mismatch.wanted);
        !matches!(self.given, Head::Atom(_)) && wanted.iter().all(|other| kind(other.head) != kind(self.given))
    }
}
