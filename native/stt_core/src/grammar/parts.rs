//! Searching all the parts of a grammar, however deep they lie.

use rustc_hash::FxHashSet;

use super::{Grammar, Head, Sym, Ty};

impl Grammar {
    /// Whether `part` is among the values of `ty` or of one of its parts. One of which nothing is known does not count.
    pub fn holds(&mut self, ty: Ty, part: Ty) -> bool {
        self.parts(ty).into_iter().any(|ty| ty != Ty::ANY && ty != Ty::ANY_OR_ABSENT && self.is_subset(part, ty))
    }

    /// Whether all the values of `ty`, or of one of its parts, are among those of `whole`.
    pub fn has_part_within(&mut self, ty: Ty, whole: Ty) -> bool {
        self.parts(ty).into_iter().any(|part| part != Ty::EMPTY && self.is_subset(part, whole))
    }

    pub fn mentions(&self, ty: Ty, atom: Sym) -> bool {
        self.parts(ty).into_iter().any(|ty| self.productions(ty).iter().any(|one| one.head == Head::Atom(atom)))
    }

    fn parts(&self, ty: Ty) -> Vec<Ty> {
        let (mut parts, mut seen, mut next) = (vec![ty], FxHashSet::default(), 0);
        while let Some(&ty) = parts.get(next) {
            parts.extend(self.productions(ty).iter().flat_map(|one| &one.kids).filter(|&&kid| seen.insert(kid)));
            next += 1;
        }
        parts
    }
}
