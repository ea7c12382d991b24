//! Questions about a run's values, and the assumptions that answer them.

use std::rc::Rc;

use super::cells::{Cell, Cells, Consistent, Content, Contradiction, Fit, Provenance, Slot, require};
use super::maps::Lookup;
use crate::grammar::{Grammar, Head, Ty, Tys};
use crate::limits;
use crate::pmrs::matching::children;

/// The cells, with the grammar that their symbols are written in.
pub(super) struct Solver<'s> {
    pub cells: &'s mut Cells,
    pub grammar: &'s mut Grammar,
    /// The outline of the counterexample's value.
    pub outline: Ty,
}

impl Solver<'_> {
    pub fn content(&self, cell: Cell) -> Content {
        self.cells.slot(cell).content.clone()
    }

    /// Whether it is a symbol that may be any of several terms.
    fn is_bare(&self, cell: Cell) -> bool {
        matches!(self.cells.slot(cell).content, Content::Symbol { ty, .. } if !self.grammar.is_singleton(ty))
    }

    /// Whether the run may choose that `key`, which it looks up, is the key that something was stored under.
    pub fn may_choose_key(&mut self, key: Cell, stored: Cell) -> bool {
        let is_free = match self.cells.slot(key).provenance {
            Provenance::Other | Provenance::Input => true,
            Provenance::Deferred(_) => !self.is_bare(stored),
            _ => false,
        };
        // Keys of several parts are built to keep rows of different kinds apart.
        let is_compound =
            [key, stored].into_iter().all(|cell| matches!(self.cells.slot(cell).content, Content::Built(..)));
        let is_alike = !is_compound || self.atoms_in(key) == self.atoms_in(stored);
        is_free && is_alike && (self.is_bare(key) || !self.is_bare(stored)) && self.same(key, stored) != Fit::No
    }

    /// For each part of built data, the atoms that it is known to be one of.
    fn atoms_in(&mut self, cell: Cell) -> Vec<Option<Ty>> {
        let parts: Vec<_> = self.cells.slot(cell).content.parts().collect();
        self.tys(&parts).into_iter().map(|ty| self.grammar.is_subset(ty, Ty::ATOM).then_some(ty)).collect()
    }

    pub fn ty(&mut self, cell: Cell) -> Ty {
        self.ty_without(cell, &[], &mut limits::REPLAY_TYPE_PARTS.clone())
    }

    pub fn tys(&mut self, cells: &[Cell]) -> Tys {
        cells.iter().map(|&cell| self.ty(cell)).collect()
    }

    /// With `?` in the places of the `hidden` cells, and of the parts for which there is no more `room`.
    pub fn ty_without(&mut self, cell: Cell, hidden: &[Cell], room: &mut u32) -> Ty {
        let content = self.content(cell);
        if hidden.contains(&self.cells.find(cell)) {
            return Ty::ANY;
        }
        if let Content::Symbol { ty, .. } = content {
            return ty;
        }
        if *room == 0 && !self.cells.holds_source(cell) {
            return Ty::ANY;
        }
        *room = room.saturating_sub(1);
        match content {
            Content::Built(head, parts) => {
                let kids: Tys = parts.iter().map(|&part| self.ty_without(part, hidden, room)).collect();
                self.grammar.build(head, &kids)
            }
            Content::Entry { base, key, value } => {
                let [base, key] = [base, key].map(|part| self.ty_without(part, hidden, room));
                let value = value.map_or(Ty::ABSENT, |value| self.ty_without(value, hidden, room));
                self.grammar.map_put(base, key, value)
            }
            _ => Ty::ANY,
        }
    }

    /// Whether the value is one of `shape`.
    pub fn fit(&mut self, cell: Cell, shape: Ty) -> Fit {
        if shape == Ty::ANY {
            return Fit::Yes;
        }
        let (ty, excluded) = match self.content(cell) {
            Content::Built(head, parts) => {
                let transitions = self.grammar.productions(shape);
                let fits = transitions.iter().map(|transition| match self.under(head, parts.len(), transition.head) {
                    Fit::Maybe => parts.iter().zip(&transition.kids).try_fold(Fit::Yes, |least, (&part, &kid)| {
                        Some(self.fit(part, kid).min(least)).filter(|&fit| fit != Fit::No)
                    }),
                    other => Some(other),
                });
                return fits.flatten().max().unwrap_or(Fit::No);
            }
            Content::Symbol { ty, excluded } => (ty, excluded),
            _ => (self.ty(cell), Tys::new()),
        };
        match self.grammar.meet(ty, shape) {
            Ty::EMPTY => Fit::No,
            both if both == ty => Fit::Yes,
            both if excluded.iter().any(|&other| self.grammar.is_subset(both, other)) => Fit::No,
            _ => Fit::Maybe,
        }
    }

    /// How built data stands to a transition, by their heads alone. `Maybe` leaves it to their children.
    fn under(&self, head: Head, count: usize, transition: Head) -> Fit {
        match (head, transition) {
            (_, Head::Any) | (Head::Tuple { .. }, Head::AnyTuple) | (Head::Closure { .. }, Head::AnyFun(None)) => {
                Fit::Yes
            }
            (Head::Closure { arity, .. }, Head::AnyFun(Some(wanted))) if arity == wanted => Fit::Yes,
            (Head::Tuple { tag, .. }, Head::Tuple { arity, tag: wanted })
                if arity as usize == count && (tag == wanted || tag.is_none() || wanted.is_none()) =>
            {
                Fit::Maybe
            }
            _ if head == transition => Fit::Maybe,
            _ => Fit::No,
        }
    }

    /// Assumes that the value is one of `shape`.
    pub fn narrow(&mut self, cell: Cell, shape: Ty) -> Consistent {
        match self.fit(cell, shape) {
            Fit::Yes => return Ok(()),
            Fit::No => return Err(Contradiction),
            Fit::Maybe => {}
        }
        match self.content(cell) {
            Content::Symbol { ty, excluded } => {
                let both = self.grammar.meet(ty, shape);
                let ty = excluded.iter().fold(both, |ty, &other| self.grammar.subtract(ty, other));
                self.replace(cell, Content::Symbol { ty, excluded })
            }
            Content::Built(head, parts) => {
                let kids = children(self.grammar, shape, head, parts.len());
                parts.iter().zip(kids).try_for_each(|(&part, kid)| self.narrow(part, kid))
            }
            _ => self.required_fields(shape).into_iter().try_for_each(|(key, field)| {
                let key = self.cells.known(key);
                let held = self.assume_entry(cell, key)?;
                self.narrow(held, field)
            }),
        }
    }

    /// Assumes that the value is none of `shape`.
    pub fn exclude(&mut self, cell: Cell, shape: Ty) -> Consistent {
        match self.fit(cell, shape) {
            Fit::No => return Ok(()),
            Fit::Yes => return Err(Contradiction),
            Fit::Maybe => {}
        }
        match self.content(cell) {
            Content::Symbol { ty, mut excluded } => {
                excluded.push(shape);
                let ty = self.grammar.subtract(ty, shape);
                self.replace(cell, Content::Symbol { ty, excluded })
            }
            Content::Built(head, parts) => self.grammar.productions(shape).iter().try_for_each(|transition| {
                let pairs = || parts.iter().copied().zip(transition.kids.iter().copied());
                if self.under(head, parts.len(), transition.head) != Fit::Maybe
                    || pairs().any(|(part, kid)| self.fit(part, kid) == Fit::No)
                {
                    return Ok(());
                }
                let (part, kid) =
                    pairs().find(|&(part, kid)| self.fit(part, kid) == Fit::Maybe).ok_or(Contradiction)?;
                self.exclude(part, kid)
            }),
            _ => {
                for (key, field) in self.required_fields(shape) {
                    let key = self.cells.known(key);
                    match self.entry(cell, key) {
                        Lookup::Open(_) | Lookup::Among | Lookup::Perhaps { .. } => {
                            return self.assume_no_entry(cell, key);
                        }
                        Lookup::Held(held) if self.fit(held, field) != Fit::Yes => return self.exclude(held, field),
                        _ => {}
                    }
                }
                Ok(())
            }
        }
    }

    /// Gives a symbol what has just been assumed of it, and draws the consequences.
    pub fn replace(&mut self, cell: Cell, content: Content) -> Consistent {
        require(!matches!(content, Content::Symbol { ty: Ty::EMPTY, .. }))?;
        let slot = self.cells.slot_mut(cell);
        require(slot.provenance != Provenance::Fixed)?;
        let old = std::mem::replace(&mut slot.content, content);
        slot.is_narrowed = true;
        let provenance = slot.provenance;
        if let (Content::Symbol { excluded, .. }, false) = (old, matches!(slot.content, Content::Symbol { .. })) {
            excluded.into_iter().try_for_each(|shape| self.exclude(cell, shape))?;
        }
        if let Provenance::Fact(fact) = provenance { self.apply_fact(fact as usize) } else { Ok(()) }
    }

    /// A new symbol for a part of `whole`.
    pub fn part_of(&mut self, whole: Cell, ty: Ty) -> Cell {
        let Slot { provenance, is_source, .. } = *self.cells.slot(whole);
        let part =
            self.cells.symbol(ty, if let Provenance::Fact(_) = provenance { Provenance::Unknown } else { provenance });
        // A literal or a result is marked whole, and the counterexample may be any part of it.
        if is_source && ty != Ty::ANY && (self.grammar.weight(ty) > 1 || self.grammar.is_subset(self.outline, ty)) {
            self.cells.mark_source(part);
        }
        part
    }

    /// Assumes that the value has this head, and gives its children.
    pub fn parts(&mut self, cell: Cell, head: Head, count: usize) -> Consistent<Rc<[Cell]>> {
        match self.content(cell) {
            Content::Built(_, parts) if parts.len() == count => Ok(parts),
            Content::Symbol { ty, .. } => {
                let kids = children(self.grammar, ty, head, count);
                require(!kids.contains(&Ty::EMPTY))?;
                let (parts, was_narrowed): (Rc<[Cell]>, _) =
                    (kids.iter().map(|&kid| self.part_of(cell, kid)).collect(), self.cells.slot(cell).is_narrowed);
                self.replace(cell, Content::Built(head, Rc::clone(&parts)))?;
                self.cells.slot_mut(cell).is_narrowed = was_narrowed;
                Ok(parts)
            }
            _ => Err(Contradiction),
        }
    }

    /// Whether the two are one value.
    pub fn same(&mut self, a: Cell, b: Cell) -> Fit {
        if self.cells.find(a) == self.cells.find(b) {
            return Fit::Yes;
        }
        match (self.content(a), self.content(b)) {
            (Content::Built(head, left), Content::Built(other, right)) => match self.under(head, left.len(), other) {
                Fit::Maybe => left.iter().zip(right.iter()).map(|(&a, &b)| self.same(a, b)).min().unwrap_or(Fit::Yes),
                _ => Fit::No,
            },
            (Content::Symbol { .. }, Content::Built(..)) => self.same(b, a),
            _ => {
                let [left, right] = [a, b].map(|cell| self.ty(cell));
                match self.fit(a, right).min(self.fit(b, left).max(Fit::Maybe)) {
                    Fit::Yes if self.grammar.is_singleton(right) => Fit::Yes,
                    Fit::No => Fit::No,
                    _ if self.fit(b, left) == Fit::No => Fit::No,
                    _ => Fit::Maybe,
                }
            }
        }
    }

    /// Whether [`Solver::same`] gives `Yes`. It stops at the first doubt, which in a large state comes early.
    pub fn is_surely_same(&mut self, a: Cell, b: Cell) -> bool {
        match (self.content(a), self.content(b)) {
            _ if self.cells.find(a) == self.cells.find(b) => true,
            (Content::Built(head, left), Content::Built(other, right)) => {
                self.under(head, left.len(), other) == Fit::Maybe
                    && left.iter().zip(right.iter()).all(|(&a, &b)| self.is_surely_same(a, b))
            }
            (Content::Symbol { ty, .. }, _) | (_, Content::Symbol { ty, .. }) => {
                self.grammar.is_singleton(ty) && self.same(a, b) == Fit::Yes
            }
            _ => false,
        }
    }

    /// Assumes that the two are one value.
    pub fn unify(&mut self, a: Cell, b: Cell) -> Consistent {
        let (a, b) = (self.cells.find(a), self.cells.find(b));
        match (self.content(a), self.content(b)) {
            _ if a == b => Ok(()),
            (Content::Symbol { .. }, Content::Symbol { .. })
                if self.cells.holds_source(a) && !self.cells.holds_source(b) =>
            {
                self.unify(b, a)
            }
            (Content::Symbol { ty, excluded }, _) => {
                require(!self.occurs(a, b, &mut limits::REPLAY_TYPE_PARTS.clone()))?;
                self.narrow(b, ty)?;
                excluded.into_iter().try_for_each(|shape| self.exclude(b, shape))?;
                if self.cells.find(a) == self.cells.find(b) {
                    return Ok(());
                }
                let provenance = self.cells.slot(a).provenance;
                self.cells.slot_mut(a).content = Content::Same(b);
                self.cells.slot_mut(b).is_narrowed = true;
                if let Provenance::Fact(fact) = provenance { self.apply_fact(fact as usize) } else { Ok(()) }
            }
            (_, Content::Symbol { .. }) => self.unify(b, a),
            (Content::Built(_, left), Content::Built(_, right)) => {
                require(self.same(a, b) != Fit::No)?;
                left.iter().zip(right.iter()).try_for_each(|(&a, &b)| self.unify(a, b))
            }
            _ => {
                let [left, right] = [a, b].map(|cell| self.ty(cell));
                self.narrow(a, right)?;
                self.narrow(b, left)?;
                self.copy_entries(a, b).and_then(|()| self.copy_entries(b, a))
            }
        }
    }

    /// Values are finite, so none is a part of itself. A value that is too large to search is taken to hold it.
    fn occurs(&self, symbol: Cell, within: Cell, room: &mut u32) -> bool {
        let content = &self.cells.slot(within).content;
        *room = room.saturating_sub(u32::from(!matches!(content, Content::Symbol { .. })));
        self.cells.find(within) == symbol || *room == 0 || content.parts().any(|part| self.occurs(symbol, part, room))
    }
}
