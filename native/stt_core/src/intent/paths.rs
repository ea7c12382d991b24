//! The verdict on a value that is shown to reach a sink that rejects it.

use super::handlers::Cover;
use super::level::{Facts, Likeness};
use super::suspect::{Elements, Sink, Suspect};
use super::{Excuse, NearMiss, Verdict, watchers};
use crate::Code;
use crate::check::inclusion::Counterexample;
use crate::check::replay::{Assumed, Assumption, Move, Path, Replayed};
use crate::flow::Fate;
use crate::otp::exceptions::{self, Catching};
use crate::otp::probes::{self, Probe};
use crate::pmrs::rules::OpKind;
use crate::pmrs::{At, Program};

/// A value of the flow grammar that a sink rejects.
pub struct Rejected {
    pub example: Counterexample,
    /// The operation of the project that builds it.
    pub source: At,
    pub near_miss: Option<NearMiss>,
    /// Each but `is_exact` is taken to speak for a finding until it has been looked into.
    pub facts: Facts,
    /// None if no run was found that brings it there.
    pub path: Option<Path>,
    /// How the last search for a path ended, if it found none.
    pub dead_end: Option<Replayed>,
    /// What shows that the crash is meant, or may be.
    excused: Option<Verdict>,
    sink: Sink,
    list: Option<Elements>,
    /// It is `ok` in another size. Many a function has one for each kind of request, and each caller knows its own.
    is_variant: bool,
}

impl Rejected {
    pub fn new(mut suspect: Suspect, source: At) -> Self {
        let (near_miss, sink) = (suspect.near_miss(), suspect.sink);
        let facts = Facts {
            fate: if suspect.may_be_unused() { Fate::Closed } else { Fate::Used },
            likeness: near_miss.map_or(Likeness::Unlike, |near_miss| suspect.likeness(near_miss)),
            // A dead clause says the same, and is not counted twice.
            is_starved: !matches!(near_miss, Some(NearMiss::DeadClause { .. })) && suspect.is_starved(),
            is_failure: suspect.is_failure(),
            is_exact: false,
            is_direct: true,
            is_short: true,
            is_made_up: false,
            is_believed: false,
        };
        let excused = if near_miss.is_none() { suspect.excuse() } else { None };
        let is_variant = matches!(near_miss, Some(NearMiss::OtherSize { .. })) && suspect.is_success();
        Rejected {
            example: *suspect.example,
            source,
            near_miss,
            facts,
            path: None,
            dead_end: None,
            excused,
            sink,
            list: suspect.elements(),
            is_variant,
        }
    }

    pub fn verdict(&self) -> Verdict {
        self.excused.unwrap_or_else(|| self.facts.verdict())
    }

    /// A run has brought it to the sink.
    pub fn confirm(&mut self, program: &mut Program, path: Path) {
        let assumes = |subject| path.assumptions.iter().any(|it| it.subject == subject);
        let is_kept = path.hops.iter().any(|hop| matches!(hop.kind, Move::KeptFor(_)));
        let counts = |it: &&Assumption| match it.subject {
            // How long a list is matters only where the value is that list.
            Assumed::Length => self.list.is_some() && !it.is_after_source,
            // A server may get its requests in any order, so a state that nothing accepts will meet the sink.
            Assumed::State => !(is_kept && self.facts.fate != Fate::Used),
            _ => true,
        };
        self.facts.is_exact = path.assumptions.is_empty();
        self.facts.is_direct = !path.assumptions.iter().any(|it| it.is_after_source && it.subject != Assumed::Length);
        self.facts.is_short = path.assumptions.iter().filter(counts).count() <= 1
            && !path.assumptions.iter().any(|it| it.subject == Assumed::Event && it.is_after_source);
        self.facts.is_made_up = [Assumed::Caller, Assumed::Name, Assumed::Budget].into_iter().any(assumes)
            || path.assumptions.iter().any(|it| it.subject == Assumed::Relation && it.is_after_source);
        // Code that the flow grammar lacks may write to the store, or make the second call.
        let is_stored = path.hops.iter().any(|hop| hop.kind == Move::Stored);
        self.facts.is_starved &= !assumes(Assumed::Caller) && !is_stored;
        // Whoever hands one export's result to another may know which of its forms go there.
        let is_handed_back =
            !is_stored && path.assumptions.iter().any(|it| it.subject == Assumed::Caller && it.is_after_source);
        let is_unlikely = is_handed_back && self.facts.likeness != Likeness::Misspelt;
        let may_be_empty =
            self.near_miss.is_none() && self.list == Some(Elements::AllRejected) && assumes(Assumed::Length);
        self.excused = self.excused.or_else(|| excuse(program, self.source, &path));
        self.excused = self.excused.or(may_be_empty.then_some(Verdict::Possible(Excuse::MayBeEmpty)));
        self.excused = self.excused.or(is_unlikely.then_some(Verdict::Possible(Excuse::Unlikely)));
        self.path = Some(path);
    }

    /// `is_witnessed` says that one call of an exported function has failed on it. Its arguments may break a rule that
    /// nobody wrote down, as when `{ok, X} = find(Name)` is given a list of names. So the call counts only beside a slip
    /// in the value or the sink, and not where a match picks one result, nor if the call names the module that builds it.
    pub fn settle(&mut self, is_witnessed: bool) {
        let assumptions = || self.path.iter().flat_map(|path| &path.assumptions);
        let names_module = assumptions().any(|it| it.subject == Assumed::Name && !it.is_after_source);
        let is_slip = self.near_miss.map_or(self.facts.is_starved, |it| !matches!(it, NearMiss::AgainstSpec { .. }));
        self.facts.is_exact |= is_witnessed && is_slip && self.sink != Sink::Match && !names_module;
        let may_follow_request = !self.facts.is_short || assumptions().any(|it| it.subject == Assumed::Result);
        if self.is_variant && may_follow_request && !self.facts.is_exact {
            (self.facts.likeness, self.facts.is_short) = (Likeness::Unlike, false);
        }
    }
}

/// What the code around the path says against reporting it.
fn excuse(program: &mut Program, source: At, path: &Path) -> Option<Verdict> {
    let mut verdict = None;
    for handler in &path.handlers {
        let rules = program.rules(handler.at.function)?;
        let OpKind::Try(parts) = &rules.op(handler.at.op).kind else { continue };
        match exceptions::catching(&mut program.grammar, parts, path.failure.code) {
            Catching::Names => return Some(Verdict::Meant(Excuse::Expected)),
            Catching::Everything if !handler.is_far => verdict = Some(Verdict::Possible(Excuse::CaughtNearby)),
            _ => {}
        }
    }
    let is_sent = path.hops.iter().any(|hop| hop.kind == Move::Sent);
    if is_sent && watchers::awaited(program, source.function, path.failure.code) == Some(Cover::Expected) {
        return Some(Verdict::Meant(Excuse::Watched));
    }
    let least = if path.failure.code == Code::Undef { Probe::Presence } else { Probe::Version };
    let is_probed = [source, path.failure.at()].into_iter().any(|at| probes::guarding(program, at) >= Some(least));
    is_probed.then_some(Verdict::Meant(Excuse::Probed)).or(verdict)
}
