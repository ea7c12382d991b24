//! Widening, which makes a growing sequence of grammars stop by folding the growth into cycles.
//!
//! `len/1` gives first `{zero}` and then `{zero} | {succ, {zero}}`. The old grammar appears inside the new one, so it
//! is replaced there by the new root: `T = {zero} | {succ, T}`.

use super::draft::Draft;
use super::union::same_constructor;
use super::{Bits, Grammar, Head, Production, Range, Ty};
use crate::limits;

struct Ancestor {
    old: Ty,
    new: Ty,
    node: Ty,
}

struct Widening {
    round: u32,
    draft: Draft<()>,
    path: Vec<Ancestor>,
    /// A fold added productions to an ancestor, whose constructors may now repeat.
    is_ambiguous: bool,
}

impl Grammar {
    /// A grammar that holds both. `round` counts the earlier widenings of this sequence; a sequence that folding does
    /// not stop within its budget gets `?` where it grows, and at last everywhere.
    pub fn widen(&mut self, old: Ty, new: Ty, round: u32) -> Ty {
        if self.is_subset(new, old) {
            return old;
        }
        if old == Ty::EMPTY {
            return new;
        }
        if round >= limits::WIDENING_ROUNDS {
            return Ty::ANY;
        }
        let new = self.union(old, new);
        if let Some(&known) = self.widened.get(&(old, new, round)) {
            return known;
        }
        let mut widening = Widening { round, draft: Draft::default(), path: Vec::new(), is_ambiguous: false };
        let root = self.fold(old, new, &mut widening);
        let widened = match self.seal(widening.draft, root) {
            Some(folded) if widening.is_ambiguous => self.determinise(&[folded], true),
            folded => folded.unwrap_or(Ty::ANY),
        };
        self.widened.insert((old, new, round), widened);
        widened
    }

    fn fold(&mut self, old: Ty, new: Ty, widening: &mut Widening) -> Ty {
        if self.is_subset(new, old) || widening.draft.is_too_large() {
            return new;
        }
        // Below the root, `old` may come from another alternative than `new`, and so need not lie within it.
        let repeats = |ancestor: &&Ancestor| {
            ancestor.old == new && self.is_subset(new, ancestor.new) || (ancestor.old, ancestor.new) == (old, new)
        };
        if let Some(ancestor) = widening.path.iter().rev().find(repeats) {
            return ancestor.node;
        }
        let grew = !self.has_labels_of(old, new);
        if widening.round >= limits::FOLDING_ROUNDS && grew {
            return self.unknown_like(&[new]);
        }
        let mut productions = self.productions(new).to_vec();
        let has_kids = productions.iter().any(|production| !production.kids.is_empty());
        if grew
            && has_kids
            && (old != Ty::EMPTY || widening.round > 0)
            && let Some(ancestor) = widening.path.iter().rev().find(|ancestor| self.has_labels_of(ancestor.new, new))
        {
            if !self.is_subset(new, ancestor.new) {
                widening.draft.fill(ancestor.node, productions);
                widening.is_ambiguous = true;
            }
            return ancestor.node;
        }
        if old == Ty::EMPTY && (!has_kids || self.is_on_cycle(new) || self.weight(new) > limits::FRESH_FOLD_WEIGHT) {
            return new;
        }
        let mut before = self.productions(old).to_vec();
        if widening.round > 0 {
            (productions, before) = (self.merge_groups(&productions), self.merge_groups(&before));
        }
        let node = widening.draft.reserve();
        widening.path.push(Ancestor { old, new, node });
        for production in productions {
            let folded = self.fold_production(production, old, &before, widening);
            widening.draft.fill(node, [folded]);
        }
        widening.path.pop();
        node
    }

    fn fold_production(
        &mut self,
        new: Production,
        old: Ty,
        before: &[Production],
        widening: &mut Widening,
    ) -> Production {
        if before.iter().any(|earlier| self.production_is_subset(&new, earlier)) {
            return new;
        }
        match new.head {
            Head::Int(range) => {
                let widened = self.int_hull(old).map_or(range, |earlier| widen_range(earlier, range));
                return Production::leaf(Head::Int(widened));
            }
            Head::Bits(bits) => {
                let joined = self.bits_hull(old).map(|earlier| self.join_bits(earlier, bits));
                return Production::leaf(Head::Bits(joined.map_or(bits, any_size_like)));
            }
            _ => {}
        }
        let earlier = before.iter().find(|earlier| same_constructor(earlier, &new));
        let (head, old_kids, new_kids) = earlier
            .and_then(|earlier| self.align(earlier, &new))
            .unwrap_or_else(|| (new.head, new.kids.iter().map(|_| Ty::EMPTY).collect(), new.kids.clone()));
        let tags = usize::from(matches!(head, Head::Tuple { tag: Some(_), .. }));
        let kids = old_kids.into_iter().zip(new_kids).enumerate();
        let kids = kids.map(|(index, (old, new))| if index < tags { new } else { self.fold(old, new, widening) });
        Production { head, kids: kids.collect() }
    }

    fn merge_groups(&mut self, productions: &[Production]) -> Vec<Production> {
        let merge = |group: &[Production]| if let [single] = group { single.clone() } else { self.merge(group) };
        productions.chunk_by(same_constructor).map(merge).collect()
    }

    fn has_labels_of(&self, wide: Ty, narrow: Ty) -> bool {
        let wide = &self.node(wide).productions;
        let has = |label: Head| wide.binary_search_by(|production| production.head.label().cmp(&label)).is_ok();
        self.node(narrow).productions.iter().all(|production| has(production.head.label()))
    }
}

/// A bound that moved goes to zero if that is enough, and else to infinity.
fn widen_range(old: Range, new: Range) -> Range {
    let low = if new.low >= old.low {
        old.low
    } else if new.low >= 0 {
        0
    } else {
        i64::MIN
    };
    Range { low, high: if new.high <= old.high { old.high } else { i64::MAX } }
}

fn any_size_like(bits: Bits) -> Bits {
    let unit = Bits::common_unit(bits.unit, 8);
    Bits::sized(bits.size % unit, unit)
}
