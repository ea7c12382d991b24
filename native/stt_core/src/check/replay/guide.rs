//! Which operations lead to a goal, and by how many calls.

use std::collections::VecDeque;
use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::flow::{CopyId, Flow, Spot};

/// For each copy, its operations that lead there, each with its distance. The nearest comes first.
pub(super) struct Guide(FxHashMap<CopyId, Vec<(u32, u32)>>);

impl Guide {
    pub fn to(flow: &Flow, goals: &[Spot]) -> Guide {
        let mut leads = FxHashMap::<CopyId, Vec<(u32, u32)>>::default();
        let mut pending: VecDeque<_> = goals.iter().map(|&goal| (goal, 0)).collect();
        while let Some((spot, distance)) = pending.pop_front() {
            let known = leads.entry(spot.copy).or_default();
            if known.is_empty() {
                pending.extend(flow.copy(spot.copy).callers.iter().map(|&caller| (caller, distance + 1)));
            }
            known.push((spot.op, distance));
        }
        Guide(leads)
    }

    pub fn copies(&self) -> impl Iterator<Item = CopyId> {
        self.0.keys().copied()
    }

    pub fn distance(&self, copy: CopyId) -> Option<u32> {
        self.within(copy, 0..u32::MAX)
    }

    /// The least distance from one of these operations.
    pub fn within(&self, copy: CopyId, ops: Range<u32>) -> Option<u32> {
        self.0.get(&copy)?.iter().find(|(op, _)| ops.contains(op)).map(|&(_, distance)| distance)
    }
}
