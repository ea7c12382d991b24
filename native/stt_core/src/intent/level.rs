//! The one rule that gives a rejected value its level.

use super::{Excuse, Verdict};
use crate::flow::Fate;

/// What is known of a value, and of the path from its source to the sink that rejects it.
#[derive(Clone, Copy, Debug)]
pub struct Facts {
    pub fate: Fate,
    pub likeness: Likeness,
    /// The sink accepts nothing that reaches it.
    pub is_starved: bool,
    /// The value says that something did not work, as `{error, _}` does.
    pub is_failure: bool,
    /// The path assumes nothing, or one call of an exported function was run and took it.
    pub is_exact: bool,
    /// It assumes nothing once the value is built.
    pub is_direct: bool,
    /// It assumes one thing at most.
    pub is_short: bool,
    /// It rests on a caller or a module that stt made up, on a budget that ran out, or on a test between source and
    /// sink that stt cannot decide.
    pub is_made_up: bool,
}

/// How nearly the value is what the sink takes. All but the first are near misses.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Likeness {
    Unlike,
    Near,
    /// The sink lists its cases, and has this one in another size.
    Resized,
    /// No mode or phase explains it: it breaks a spec, the clause for it is dead, or it is a failure in another size.
    Inexplicable,
    Misspelt,
}

impl Facts {
    pub fn verdict(self) -> Verdict {
        let Facts { fate, likeness, is_starved, is_failure, is_exact, is_direct, is_short, is_made_up } = self;
        let (is_unused, is_near_miss) = (fate != Fate::Used, likeness != Likeness::Unlike);
        let is_stray = is_unused && !is_failure;
        let is_closed = fate == Fate::Closed && is_direct || fate >= Fate::Ignored && is_near_miss;
        if is_stray && (is_exact || (is_closed || likeness == Likeness::Misspelt) && !is_made_up) {
            Verdict::Error
        } else if is_stray && (is_short || fate == Fate::Closed || fate == Fate::Ignored && is_direct)
            || is_near_miss && (is_unused || is_starved)
            || likeness >= Likeness::Resized && is_short
            || likeness >= Likeness::Inexplicable && is_direct
        {
            Verdict::Warning
        } else {
            Verdict::Possible(if is_failure { Excuse::FailureValue } else { Excuse::Unlikely })
        }
    }

    /// Among the possible crashes, the likelier slip has the lower rank.
    pub fn rank(self) -> u8 {
        let doubts = [self.is_failure, self.fate == Fate::Used, self.likeness == Likeness::Unlike, !self.is_direct];
        doubts.into_iter().fold(0, |rank, doubt| 2 * rank + u8::from(doubt))
    }
}
