//! Union. Alternatives with one constructor stay apart while they are few, which keeps siblings related.

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::draft::Draft;
use super::{Grammar, Head, Production, Ty, Tys};
use crate::limits;

impl Grammar {
    #[inline]
    pub fn union(&mut self, a: Ty, b: Ty) -> Ty {
        match (a.min(b), a.max(b)) {
            (a, b) if a == b || a == Ty::EMPTY => b,
            (Ty::ANY, b) if !self.may_be_absent(b) => Ty::ANY,
            (a, b) => self.union_of_distinct(a, b),
        }
    }

    fn union_of_distinct(&mut self, a: Ty, b: Ty) -> Ty {
        if let Some(&known) = self.unions.get(&(a, b)) {
            return known;
        }
        let union = if self.is_subset(b, a) {
            a
        } else if self.is_subset(a, b) {
            b
        } else if self.is_on_cycle(a) && self.is_on_cycle(b) || self.union_depth > limits::UNION_DEPTH {
            self.determinise(&[a, b], false)
        } else {
            self.union_depth += 1;
            let union = self.choice([&*self.productions(a), &*self.productions(b)].concat());
            self.union_depth -= 1;
            union
        };
        self.unions.insert((a, b), union);
        union
    }

    pub fn union_all(&mut self, types: impl IntoIterator<Item = Ty>) -> Ty {
        let mut types = types.into_iter();
        let first = types.next().unwrap_or(Ty::EMPTY);
        let Some(second) = types.find(|&ty| ty != first) else { return first };
        let Some(third) = types.find(|&ty| ty != first && ty != second) else { return self.union(first, second) };
        let mut all = Tys::from_slice(&[first, second, third]);
        types.for_each(|ty| all.push(ty));
        self.union_of_many(all)
    }

    fn union_of_many(&mut self, mut types: Tys) -> Ty {
        types.sort_unstable();
        types.dedup();
        if types.len() <= 4 {
            return types.into_iter().fold(Ty::EMPTY, |sum, ty| self.union(sum, ty));
        }
        // One pass over many alternatives, where pairwise unions would be quadratic.
        let (cyclic, plain): (Tys, Tys) = types.into_iter().partition(|&ty| self.is_on_cycle(ty));
        let productions = plain.iter().flat_map(|&ty| self.node(ty).productions.iter().cloned()).collect();
        let plain = self.choice(productions);
        cyclic.into_iter().fold(plain, |sum, ty| self.union(sum, ty))
    }

    /// The non-terminal with these alternatives.
    pub fn choice(&mut self, mut productions: Vec<Production>) -> Ty {
        self.steps += 1 + productions.len() as u64 / 2;
        productions.retain(|production| !production.kids.contains(&Ty::EMPTY));
        productions.iter_mut().for_each(|production| production.head = self.named(production.head, &production.kids));
        self.tidy_leaves(&mut productions);
        if !productions.windows(2).any(|pair| same_constructor(&pair[0], &pair[1])) {
            return self.intern(&productions);
        }
        let mut merged = Vec::with_capacity(productions.len());
        for group in productions.chunk_by(same_constructor) {
            match group {
                [single] => merged.push(single.clone()),
                _ if group[0].head == Head::Cons || group.len() > 2 * limits::RELATED_ALTERNATIVES => {
                    merged.push(self.merge(group));
                }
                _ => merged.extend(self.keep_related(group)),
            }
        }
        merged.sort_unstable();
        self.intern(&merged)
    }

    /// Sorts productions, joins ranges that touch, and drops what a leaf covers.
    pub(super) fn tidy_leaves(&mut self, productions: &mut Vec<Production>) {
        productions.sort_unstable();
        let mut wide = SmallVec::<[Head; 4]>::new();
        productions.dedup_by(|next, kept| match (&mut kept.head, next.head) {
            (Head::Int(kept), Head::Int(next)) if next.low <= kept.high.saturating_add(1) => {
                *kept = kept.hull(next);
                true
            }
            _ => next == kept,
        });
        for production in productions.iter() {
            match production.head {
                Head::Any | Head::AnyAtom | Head::AnyFun(_) | Head::Pid(None) | Head::AnyTuple => {
                    wide.push(production.head);
                }
                Head::Bits(bits) if self.exact_bytes(bits).is_none() => wide.push(production.head),
                _ => {}
            }
        }
        productions.retain(|kept| !wide.iter().any(|&wide| wide != kept.head && self.leaf_covers(wide, kept.head)));
    }

    fn keep_related(&mut self, group: &[Production]) -> Vec<Production> {
        let mut kept: Vec<Production> = Vec::new();
        for production in group {
            if kept.iter().any(|other| self.production_is_subset(production, other)) {
                continue;
            }
            kept.retain(|other| !self.production_is_subset(other, production));
            let differs_once = |other: &&mut Production| {
                other.head == production.head
                    && other.kids.iter().zip(&production.kids).filter(|(a, b)| a != b).count() == 1
            };
            match kept.iter_mut().find(differs_once) {
                Some(other) => *other = self.merge(&[other.clone(), production.clone()]),
                None => kept.push(production.clone()),
            }
        }
        if kept.len() > limits::RELATED_ALTERNATIVES { vec![self.merge(&kept)] } else { kept }
    }

    /// One production for several of one constructor, child by child.
    pub(super) fn merge(&mut self, group: &[Production]) -> Production {
        let (head, column) = (group[0].head, |index: usize| group.iter().map(move |production| production.kids[index]));
        if let Head::Map(_) = head {
            let (head, columns) = self.columns(group);
            return Production { head, kids: columns.into_iter().map(|column| self.union_all(column)).collect() };
        } else if head != Head::Cons {
            let mut merged = group[0].clone();
            merged.kids.iter_mut().enumerate().for_each(|(index, kid)| *kid = self.union_all(column(index)));
            return merged;
        }
        let (elements, tails) = (self.union_all(column(0)), &column(1).collect::<Tys>());
        self.list_depth += 1;
        let is_far = self.list_depth > limits::MERGED_POSITIONS && tails.iter().any(|&tail| tail != tails[0]);
        let tails = if is_far { self.unordered(tails) } else { self.union_all(tails.iter().copied()) };
        self.list_depth -= 1;
        Production { head, kids: smallvec![elements, tails] }
    }

    fn columns(&mut self, group: &[Production]) -> (Head, Vec<Tys>) {
        let (head, rows): (_, Vec<Tys>) = if let Head::Map(_) = group[0].head {
            let head = self.common_map_head(group);
            (head, group.iter().map(|map| self.map_kids_under(map, head)).collect())
        } else {
            (group[0].head, group.iter().map(|production| production.kids.clone()).collect())
        };
        (head, (0..rows[0].len()).map(|column| rows.iter().map(|row| row[column]).collect()).collect())
    }

    /// The subset construction: the union of `roots` with one production for each constructor. Unless `throughout`, a
    /// non-terminal that is reached alone stays as it is.
    pub(super) fn determinise(&mut self, roots: &[Ty], throughout: bool) -> Ty {
        let mut draft = Draft::default();
        let mut made = FxHashMap::default();
        let root = draft.node_for(&mut made, Tys::from_slice(roots));
        while let Some((node, members)) = draft.next_unfilled() {
            let mut productions = members.iter().flat_map(|&ty| self.node(ty).productions.iter().cloned()).collect();
            self.tidy_leaves(&mut productions);
            self.steps += productions.len() as u64;
            for group in productions.chunk_by(same_constructor) {
                let (head, columns) = self.columns(group);
                let kids = columns.into_iter().map(|mut column| {
                    column.sort_unstable();
                    column.dedup();
                    match *column {
                        [alone] if !throughout || self.is_singleton(alone) || self.weight(alone) == 1 => alone,
                        _ => draft.node_for(&mut made, column),
                    }
                });
                let production = Production { head, kids: kids.collect() };
                draft.fill(node, [production]);
            }
        }
        self.seal(draft, root).unwrap_or_else(|| self.unknown_like(roots))
    }

    /// `?`, which as a map's field may be absent if one of these is.
    pub(super) fn unknown_like(&mut self, types: &[Ty]) -> Ty {
        if types.iter().any(|&ty| self.may_be_absent(ty)) { Ty::ANY_OR_ABSENT } else { Ty::ANY }
    }
}

pub(super) fn same_constructor(a: &Production, b: &Production) -> bool {
    !a.kids.is_empty() && a.head.label() == b.head.label()
}
