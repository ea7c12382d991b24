//! Intersection, inclusion and difference.

use rustc_hash::FxHashMap;

use super::draft::Draft;
use super::{Grammar, Head, Production, Range, Ty};

/// The productions among `sorted` that may share a tree with `head`, found without a scan of a wide union.
fn candidates(sorted: &[Production], head: Head) -> impl Iterator<Item = &Production> {
    let between = |low: Head, high: Head| {
        &sorted[sorted.partition_point(|p| p.head < low)..sorted.partition_point(|p| p.head <= high)]
    };
    let same = |head: Head| between(head, head);
    let parts: [&[Production]; 4] = match head {
        _ if sorted.len() < 8 => [sorted, &[], &[], &[]],
        Head::Int(range) => {
            // Ranges are disjoint, so their upper bounds are sorted too.
            let ints = between(Head::Int(Range::exactly(i64::MIN)), Head::Int(Range::exactly(i64::MAX)));
            let first = ints.partition_point(|p| matches!(p.head, Head::Int(own) if own.high < range.low));
            let end = ints.partition_point(|p| matches!(p.head, Head::Int(own) if own.low <= range.high));
            [same(Head::Any), &ints[first..end], &[], &[]]
        }
        Head::Atom(_) => [same(Head::Any), same(Head::AnyAtom), same(head), &[]],
        Head::Tuple { arity, tag: Some(_) } => {
            [same(Head::Any), same(Head::AnyTuple), same(Head::Tuple { arity, tag: None }), same(head)]
        }
        _ => [sorted, &[], &[], &[]],
    };
    parts.into_iter().flatten()
}

/// False for the heads that a glance shows to have no tree in common.
fn may_share(a: Head, b: Head) -> bool {
    match (a, b) {
        (Head::Int(a), Head::Int(b)) => a.meet(b).is_some(),
        (Head::Atom(_) | Head::Tuple { tag: Some(_), .. }, Head::Atom(_) | Head::Tuple { tag: Some(_), .. }) => a == b,
        _ => true,
    }
}

impl Grammar {
    /// The product construction.
    #[inline]
    pub fn meet(&mut self, a: Ty, b: Ty) -> Ty {
        let (a, b) = (a.min(b), a.max(b));
        if a == b || a == Ty::EMPTY {
            return a;
        }
        if a == Ty::ANY && !self.may_be_absent(b) {
            return b;
        }
        self.meet_of_distinct(a, b)
    }

    fn meet_of_distinct(&mut self, a: Ty, b: Ty) -> Ty {
        if self.node(a).marks & self.node(b).marks == 0 || self.is_singleton(a) && self.is_singleton(b) {
            return Ty::EMPTY;
        }
        if let Some((own, other)) = self.ranges(a, b) {
            return match own.meet(other) {
                Some(both) if both == own => a,
                Some(both) if both == other => b,
                both => both.map_or(Ty::EMPTY, |both| self.range(both)),
            };
        }
        // A literal is in the other grammar or it is not, so there is no product to build.
        for (literal, other) in [(a, b), (b, a)] {
            if self.is_singleton(literal) && self.weight(literal) == 1 {
                return if self.is_subset(literal, other) { literal } else { Ty::EMPTY };
            }
        }
        if let Some(&known) = self.meets.get(&(a, b)) {
            return known;
        }
        let meet = if self.is_subset(a, b) {
            a
        } else if self.is_subset(b, a) {
            b
        } else if self.is_on_cycle(a) && self.is_on_cycle(b) {
            self.meet_cycles(a, b)
        } else {
            let productions = self.product(a, b, &mut Grammar::meet);
            self.choice(productions)
        };
        self.meets.insert((a, b), meet);
        meet
    }

    /// If each is one range of integers. Such pairs are many, and are answered faster than they are looked up.
    fn ranges(&self, a: Ty, b: Ty) -> Option<(Range, Range)> {
        if !Head::are_integers(self.node(a).marks | self.node(b).marks) {
            return None;
        }
        match (self.only(a)?.head, self.only(b)?.head) {
            (Head::Int(a), Head::Int(b)) => Some((a, b)),
            _ => None,
        }
    }

    pub fn overlaps(&mut self, a: Ty, b: Ty) -> bool {
        self.meet(a, b) != Ty::EMPTY
    }

    fn meet_cycles(&mut self, a: Ty, b: Ty) -> Ty {
        let mut draft = Draft::default();
        let mut made = FxHashMap::default();
        let root = draft.node_for(&mut made, (a, b));
        while let Some((node, (a, b))) = draft.next_unfilled() {
            let productions = self.product(a, b, &mut |grammar, a, b| {
                if a != b && grammar.is_on_cycle(a) && grammar.is_on_cycle(b) {
                    draft.node_for(&mut made, (a, b))
                } else {
                    grammar.meet(a, b)
                }
            });
            draft.fill(node, productions);
        }
        self.seal(draft, root).unwrap_or(if self.weight(a) <= self.weight(b) { a } else { b })
    }

    fn product(&mut self, a: Ty, b: Ty, meet: &mut dyn FnMut(&mut Self, Ty, Ty) -> Ty) -> Vec<Production> {
        let (mut few, mut many) = (self.productions(a), self.productions(b));
        if few.len() > many.len() {
            std::mem::swap(&mut few, &mut many);
        }
        self.steps += few.len() as u64;
        let mut product = Vec::new();
        for p in few.iter() {
            for q in candidates(&many, p.head) {
                product.extend(match (p.head, q.head) {
                    (Head::Int(a), Head::Int(b)) => a.meet(b).map(|range| Production::leaf(Head::Int(range))),
                    (Head::Bits(a), Head::Bits(b)) => self.meet_bits(a, b).map(|b| Production::leaf(Head::Bits(b))),
                    _ if self.leaf_covers(p.head, q.head) => Some(q.clone()),
                    _ if self.leaf_covers(q.head, p.head) => Some(p.clone()),
                    _ => self.align(p, q).and_then(|(head, left, right)| {
                        let kids = left.into_iter().zip(right).map(|(a, b)| meet(self, a, b));
                        let kids = kids.map(|kid| (kid != Ty::EMPTY).then_some(kid)).collect::<Option<_>>()?;
                        Some(Production { head, kids })
                    }),
                });
            }
        }
        product
    }

    /// Whether `b` simulates `a`, which proves inclusion. It may miss one that is spread over `b`'s alternatives.
    pub fn is_subset(&mut self, a: Ty, b: Ty) -> bool {
        let holds = self.simulates(a, b);
        self.assumed.clear();
        holds
    }

    pub(super) fn production_is_subset(&mut self, narrow: &Production, wide: &Production) -> bool {
        let holds = self.production_simulates(narrow, wide);
        self.assumed.clear();
        holds
    }

    #[inline]
    fn simulates(&mut self, a: Ty, b: Ty) -> bool {
        if a == b || a == Ty::EMPTY || b == Ty::ANY_OR_ABSENT {
            return true;
        }
        if self.node(a).marks & !self.node(b).marks != 0 || self.is_singleton(a) && self.is_singleton(b) {
            return false;
        }
        b == Ty::ANY || self.simulates_by_productions(a, b)
    }

    fn simulates_by_productions(&mut self, a: Ty, b: Ty) -> bool {
        if let Some((narrow, wide)) = self.ranges(a, b) {
            return wide.contains(narrow);
        }
        if self.weight(a) == 1
            && let Some(leaf) = self.only(a).filter(|only| only.kids.is_empty())
        {
            let covers = |wide: &Production| wide.head == leaf.head || self.leaf_covers(wide.head, leaf.head);
            return candidates(&self.node(b).productions, leaf.head).any(covers);
        }
        if let Some(&known) = self.subsets.get(&(a, b)) {
            return known;
        }
        self.steps += 1;
        // Only a pair on two cycles can be met again below itself.
        let (mark, may_recur) = (self.assumed.len(), self.is_on_cycle(a) && self.is_on_cycle(b));
        if may_recur {
            self.subsets.insert((a, b), true);
            self.assumed.push((a, b));
        }
        let (narrow, wide) = (self.productions(a), self.productions(b));
        let holds = narrow.iter().all(|p| match &*wide {
            [q] => self.production_simulates(p, q),
            _ => candidates(&wide, p.head).any(|q| self.production_simulates(p, q)),
        });
        if may_recur && !holds {
            for pair in self.assumed.drain(mark..) {
                self.subsets.remove(&pair);
            }
        } else if !may_recur && holds && mark > 0 {
            // It may rest on what is assumed around it.
            self.assumed.push((a, b));
        }
        self.subsets.insert((a, b), holds);
        holds
    }

    fn production_simulates(&mut self, narrow: &Production, wide: &Production) -> bool {
        if wide.kids.is_empty() {
            return self.leaf_covers(wide.head, narrow.head) || narrow.head == wide.head;
        }
        if narrow.head == wide.head {
            return narrow.kids.iter().zip(&wide.kids).all(|(&a, &b)| self.simulates(a, b));
        }
        self.align(narrow, wide)
            .is_some_and(|(_, left, right)| left.iter().zip(&right).all(|(&a, &b)| self.simulates(a, b)))
    }

    /// `a` without the trees of `b`, as far as that can be written. `b` must be exact, not an approximation.
    pub fn subtract(&mut self, a: Ty, b: Ty) -> Ty {
        if a == Ty::ANY && b != Ty::ANY && b != Ty::ANY_OR_ABSENT {
            return a;
        }
        if let Some(&known) = self.differences.get(&(a, b)) {
            return known;
        }
        let difference = self.subtract_within(a, b, crate::limits::SUBTRACTION_DEPTH);
        self.differences.insert((a, b), difference);
        difference
    }

    fn subtract_within(&mut self, a: Ty, b: Ty, depth: u32) -> Ty {
        if self.is_subset(a, b) {
            return Ty::EMPTY;
        }
        if a == Ty::ANY || depth == 0 || self.node(a).productions.len() > crate::limits::SUBTRACTION_WIDTH {
            return a;
        }
        let (original, removed) = (self.productions(a), self.productions(b));
        let mut left = Vec::with_capacity(original.len());
        for production in original.iter() {
            if !candidates(&removed, production.head).any(|other| may_share(production.head, other.head)) {
                left.push(production.clone());
                continue;
            }
            let mut pieces = vec![production.clone()];
            for other in candidates(&removed, production.head) {
                for piece in std::mem::take(&mut pieces) {
                    self.subtract_production(piece, other, depth, &mut pieces);
                }
            }
            left.extend(pieces);
        }
        if left == *original {
            return a;
        }
        // Dropping whole productions leaves the rest sorted and merged, which saves a wide case much work.
        let mut rest = original.iter();
        let is_tidy = !self.is_on_cycle(a) && left.iter().all(|kept| rest.any(|production| production == kept));
        if is_tidy { self.intern(&left) } else { self.choice(left) }
    }

    fn subtract_production(&mut self, from: Production, other: &Production, depth: u32, left: &mut Vec<Production>) {
        if self.leaf_covers(other.head, from.head) {
            return;
        }
        if let (Head::Int(range), Head::Int(hole)) = (from.head, other.head) {
            let below = (hole.low > i64::MIN).then(|| Range { low: i64::MIN, high: hole.low - 1 });
            let above = (hole.high < i64::MAX).then(|| Range::from(hole.high + 1));
            let sides = below.into_iter().chain(above).filter_map(|side| side.meet(range));
            return left.extend(sides.map(|side| Production::leaf(Head::Int(side))));
        }
        let Some((head, mut kids, holes)) = self.align(&from, other) else { return left.push(from) };
        let uncovered: Vec<usize> = (0..kids.len()).filter(|&i| !self.is_subset(kids[i], holes[i])).take(2).collect();
        match *uncovered {
            [] => {}
            // A map's last child stands for many keys, of which just one need differ.
            [index] if !matches!(head, Head::Map(_)) || index + 1 < kids.len() => {
                kids[index] = self.subtract_within(kids[index], holes[index], depth - 1);
                left.push(Production { head: if let Head::Map(_) = head { head } else { from.head }, kids });
            }
            _ => left.push(from),
        }
    }
}
