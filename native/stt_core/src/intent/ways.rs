//! The verdict on a value that is shown to reach a place that rejects it.

use super::handlers::Cover;
use super::slips::{Slip, Suspect, Vocabulary, is_promised_on_its_way};
use super::{Sign, Verdict, watchers};
use crate::Code;
use crate::check::inclusion::Counterexample;
use crate::check::replay::{Allowance, Effort, Move, Way};
use crate::flow::Flow;
use crate::grammar::{FnId, Sym};
use crate::otp::exceptions::{self, Catching};
use crate::otp::probes::{self, Probe};
use crate::pmrs::rules::OpKind;
use crate::pmrs::{At, Program};

/// A value of the flow grammar that a place rejects.
pub struct Rejected {
    pub example: Counterexample,
    /// The operation of the project that builds it.
    pub origin: At,
    pub slip: Option<Slip>,
    pub allowance: Allowance,
    /// It is wanted even if it is no finding.
    pub is_asked: bool,
    /// None if no run was found that brings it there.
    pub confirmed: Option<(Way, Verdict)>,
}

/// `effort` is that of the replay which found the way.
pub fn judge(
    program: &mut Program,
    flow: &Flow,
    vocabulary: &Vocabulary,
    one: &Rejected,
    way: &Way,
    effort: Effort,
) -> Verdict {
    excuse(program, one.origin, way).unwrap_or_else(|| match one.slip {
        Some(_) if effort == Effort::Asked => Verdict::Possible(Sign::Guessed),
        Some(Slip::OtherSize { .. } | Slip::OtherKind)
            if way.guesses.before > 1 && is_promised_on_its_way(program, way) =>
        {
            Verdict::Possible(Sign::Guessed)
        }
        Some(Slip::Unmatched) if is_for_other_callers(program, one.origin.function, way) => {
            Verdict::Possible(Sign::Protocol)
        }
        slip => weigh(&mut Suspect::new(program, flow, vocabulary, &one.example), slip, way),
    })
}

/// Whether another module builds the value, and promises or matches it. Its other callers are then out of sight.
fn is_for_other_callers(program: &mut Program, maker: FnId, way: &Way) -> bool {
    program.home_name(maker) != program.home_name(way.failure.function)
        && (is_promised_on_its_way(program, way)
            || program.grammar.as_atom(way.value).is_some_and(|atom| has_pattern_beside(program, maker, atom)))
}

fn has_pattern_beside(program: &mut Program, maker: FnId, atom: Sym) -> bool {
    program.neighbours(maker).any(|function| {
        let Some(rules) = program.rules(function) else { return false };
        rules.ops().iter().any(|op| {
            let OpKind::Case { clauses, .. } = &op.kind else { return false };
            clauses
                .iter()
                .flat_map(|clause| &clause.patterns)
                .any(|pattern| program.grammar.mentions(pattern.shape, atom))
        })
    })
}

/// What speaks for the value being a slip, now that its way is known.
fn weigh(suspect: &mut Suspect, slip: Option<Slip>, way: &Way) -> Verdict {
    let takes_two_steps = way.entries.len() > 1 || way.hops.iter().any(|hop| matches!(hop.kind, Move::KeptFor(_)));
    let is_stored = way.hops.iter().any(|hop| hop.kind == Move::Stored);
    let is_handed_back = way.entries.len() > 1 && !is_stored;
    // A store that holds several kinds of term has each under keys of its own.
    let is_in_mixed_store =
        slip == Some(Slip::OtherKind) && way.entries.len() > 1 && is_stored && suspect.has_accepted_neighbour();
    match slip.map(Slip::effort) {
        None => Verdict::Possible(Sign::NoSlip),
        Some(_) if matches!(slip, Some(Slip::AgainstSpec { .. })) => Verdict::Slip,
        Some(_) if is_in_mixed_store => Verdict::Possible(Sign::Protocol),
        Some(Effort::Fair | Effort::Slight)
            if takes_two_steps && suspect.is_one_of_two_forms() || is_handed_back && suspect.is_taken_elsewhere() =>
        {
            Verdict::Possible(Sign::Protocol)
        }
        Some(_) => Verdict::Slip,
    }
}

/// What the code around the way says against reporting it.
fn excuse(program: &mut Program, origin: At, way: &Way) -> Option<Verdict> {
    let mut verdict = None;
    for handler in &way.handlers {
        let rules = program.rules(handler.at.function)?;
        let OpKind::Try(parts) = &rules.op(handler.at.op).kind else { continue };
        match exceptions::catching(&mut program.grammar, parts, way.failure.code) {
            Catching::Names => return Some(Verdict::Meant(Sign::Expected)),
            Catching::Everything if !handler.is_far => verdict = Some(Verdict::Possible(Sign::CaughtNearby)),
            _ => {}
        }
    }
    let is_sent = way.hops.iter().any(|hop| hop.kind == Move::Sent);
    if is_sent && watchers::awaited(program, origin.function, way.failure.code) == Some(Cover::Expected) {
        return Some(Verdict::Meant(Sign::Watched));
    }
    let least = if way.failure.code == Code::Undef { Probe::Presence } else { Probe::Version };
    let is_probed = [origin, way.failure.at()].into_iter().any(|at| probes::guarding(program, at) >= Some(least));
    is_probed.then_some(Verdict::Meant(Sign::Probed)).or(verdict)
}
