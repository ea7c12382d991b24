//! Searching all the parts of a grammar, however deep they lie.

use rustc_hash::FxHashSet;

use super::{Grammar, Head, Sym, Ty};

impl Grammar {
    /// Whether `part` is among the values of `ty` or of one of its parts. One of which nothing is known does not count.
    pub fn holds(&mut self, ty: Ty, part: Ty) -> bool {
        self.reachable([ty]).into_iter().any(|ty| ty != Ty::ANY && ty != Ty::ANY_OR_ABSENT && self.is_subset(part, ty))
    }

    /// Whether all the values of `ty`, or of one of its parts, are among those of `whole`.
    pub fn has_part_within(&mut self, ty: Ty, whole: Ty) -> bool {
        self.reachable([ty]).into_iter().any(|part| part != Ty::EMPTY && self.is_subset(part, whole))
    }

    pub fn mentions(&self, ty: Ty, atom: Sym) -> bool {
        self.reachable([ty]).into_iter().any(|ty| self.productions(ty).iter().any(|one| one.head == Head::Atom(atom)))
    }

    /// Each non-terminal that these lead to, themselves included.
    pub fn reachable(&self, roots: impl IntoIterator<Item = Ty>) -> Vec<Ty> {
        let (mut seen, mut next) = (FxHashSet::default(), 0);
        let mut parts: Vec<_> = roots.into_iter().filter(|&root| seen.insert(root)).collect();
        while let Some(&ty) = parts.get(next) {
            parts.extend(self.productions(ty).iter().flat_map(|one| &one.kids).filter(|&&kid| seen.insert(kid)));
            next += 1;
        }
        parts
    }
}
