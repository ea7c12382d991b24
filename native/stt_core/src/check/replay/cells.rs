//! The values of one run. A cell is data that the run has built, or a symbol: a value of which only a grammar is known.
//! What the run assumes of a symbol narrows that grammar, or gives the symbol parts.

use std::rc::Rc;

use super::facts::Fact;
use crate::grammar::{Head, Ty, Tys};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Cell(u32);

#[derive(Clone)]
pub(super) enum Content {
    Same(Cell),
    /// A value of `ty` that has none of the `excluded` shapes.
    Symbol {
        ty: Ty,
        excluded: Tys,
    },
    Built(Head, Rc<[Cell]>),
    /// The map `base`, with this value under `key`, or without that key.
    Entry {
        base: Cell,
        key: Cell,
        value: Option<Cell>,
    },
}

/// What a symbol stands for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Provenance {
    Other,
    /// A root's argument, or a part of one.
    Input,
    /// The result of code that cannot be followed.
    Unknown,
    /// The result of a built-in on known arguments, of which its model tells only the kind. Nothing may be assumed of it.
    Fixed,
    /// The result of a built-in, by its index among the facts.
    Fact(u32),
    /// The result of a call that was put off, or a part of it.
    Deferred(u32),
}

#[derive(Clone)]
pub(super) struct Slot {
    pub content: Content,
    pub provenance: Provenance,
    /// It is built at the counterexample's place.
    pub is_source: bool,
    /// It, or one of its parts, is.
    pub holds_source: bool,
    /// Something has been assumed of it.
    pub is_narrowed: bool,
}

#[derive(Default)]
pub(super) struct Cells {
    slots: Vec<Slot>,
    pub facts: Vec<Fact>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Fit {
    No,
    Maybe,
    Yes,
}

/// An assumption contradicts an earlier one.
pub(super) struct Contradiction;
pub(super) type Consistent<T = ()> = Result<T, Contradiction>;

pub(super) fn require(holds: bool) -> Consistent {
    if holds { Ok(()) } else { Err(Contradiction) }
}

impl Cells {
    pub fn find(&self, mut cell: Cell) -> Cell {
        while let Content::Same(other) = self.slots[cell.0 as usize].content {
            cell = other;
        }
        cell
    }

    pub fn slot(&self, cell: Cell) -> &Slot {
        &self.slots[self.find(cell).0 as usize]
    }

    pub fn slot_mut(&mut self, cell: Cell) -> &mut Slot {
        let cell = self.find(cell);
        &mut self.slots[cell.0 as usize]
    }

    pub fn holds_source(&self, cell: Cell) -> bool {
        self.slot(cell).holds_source
    }

    pub fn add(&mut self, content: Content, provenance: Provenance) -> Cell {
        let holds_source = content.parts().any(|part| self.holds_source(part));
        self.slots.push(Slot { content, provenance, is_source: false, holds_source, is_narrowed: false });
        Cell(self.slots.len() as u32 - 1)
    }

    pub fn symbol(&mut self, ty: Ty, provenance: Provenance) -> Cell {
        self.add(Content::Symbol { ty, excluded: Tys::new() }, provenance)
    }

    pub fn known(&mut self, ty: Ty) -> Cell {
        self.symbol(ty, Provenance::Other)
    }

    pub fn built(&mut self, head: Head, parts: impl Into<Rc<[Cell]>>) -> Cell {
        self.add(Content::Built(head, parts.into()), Provenance::Other)
    }

    /// Whether the run already has data of just these parts.
    pub fn has_built(&self, head: Head, parts: &[Cell]) -> bool {
        self.slots.iter().any(
            |slot| matches!(&slot.content, Content::Built(own, own_parts) if *own == head && **own_parts == *parts),
        )
    }

    pub fn mark_source(&mut self, cell: Cell) {
        let slot = self.slot_mut(cell);
        (slot.is_source, slot.holds_source) = (true, true);
    }

    /// The cells in it that are built at the counterexample's place, the outermost first.
    pub fn origins(&self, cells: &[Cell]) -> Vec<Cell> {
        let mut seen: Vec<_> = cells.iter().map(|&cell| self.find(cell)).filter(|&c| self.holds_source(c)).collect();
        let mut next = 0;
        while let Some(&cell) = seen.get(next) {
            next += 1;
            for part in self.slot(cell).content.parts().map(|part| self.find(part)) {
                seen.extend((self.holds_source(part) && !seen.contains(&part)).then_some(part));
            }
        }
        seen.retain(|&cell| self.slot(cell).is_source);
        seen
    }

    /// Whether something has been assumed of it, or of a part. What lies below `depth` counts as assumed.
    pub fn is_narrowed(&self, cell: Cell, depth: u32) -> bool {
        let slot = self.slot(cell);
        slot.is_narrowed || slot.content.parts().any(|part| depth == 0 || self.is_narrowed(part, depth - 1))
    }
}

impl Content {
    pub fn is_symbol(&self) -> bool {
        matches!(self, Content::Symbol { .. })
    }

    pub fn parts(&self) -> impl Iterator<Item = Cell> {
        let (parts, more): (&[Cell], _) = match self {
            Content::Built(_, parts) => (parts, [None, None]),
            Content::Entry { base, value, .. } => (&[], [Some(*base), *value]),
            Content::Same(_) | Content::Symbol { .. } => (&[], [None, None]),
        };
        parts.iter().copied().chain(more.into_iter().flatten())
    }
}
