//! A run's maps: entries laid over a symbol, which gets an entry of its own for each key that is asked of it.

use super::cells::{Cell, Consistent, Content, Contradiction, Fit, require};
use super::solver::Solver;
use crate::builtins;
use crate::grammar::{Head, Ty};

pub(super) enum Lookup {
    Held(Cell),
    Absent,
    /// Nothing is assumed yet of this key in the symbol that the map rests on.
    Open(Cell),
    /// The key is open, and may be any of those that the map is written with.
    Among,
    /// The followed value lies under a key that may be this one.
    Perhaps {
        key: Cell,
        held: Cell,
    },
}

impl Solver<'_> {
    pub fn required_fields(&mut self, shape: Ty) -> Vec<(Ty, Ty)> {
        let map = self.grammar.only(shape).filter(|only| matches!(only.head, Head::Map(_)));
        let mut fields = map.map_or(Vec::new(), |map| self.grammar.map_parts(map).0);
        fields.retain(|&(_, field)| !self.grammar.may_be_absent(field));
        fields
    }

    /// Keys that are not known to be the same are taken to differ, but for the one that the followed value lies under.
    pub fn entry(&mut self, map: Cell, key: Cell) -> Lookup {
        let known = self.known_entry(map, key);
        if !matches!(known, Lookup::Held(_)) && self.cells.holds_source(map) && self.cells.slot(key).content.is_symbol()
        {
            for (own, held) in self.entries(map).0 {
                if let Some(held) = held.filter(|&held| self.cells.holds_source(held) && self.may_choose_key(key, own))
                {
                    return Lookup::Perhaps { key: own, held };
                }
            }
        }
        let is_among = matches!(known, Lookup::Absent)
            && self.written_keys(map).into_iter().any(|own| self.fit(key, own) == Fit::Maybe);
        if is_among { Lookup::Among } else { known }
    }

    /// The literal keys of the entries that the run has put in.
    fn written_keys(&mut self, map: Cell) -> Vec<Ty> {
        let keys = self.entries(map).0.into_iter().filter_map(|(key, value)| value.and(Some(key)));
        let mut keys: Vec<_> = keys.map(|key| self.ty(key)).collect();
        keys.retain(|&key| self.grammar.is_singleton(key));
        keys
    }

    fn known_entry(&mut self, mut map: Cell, key: Cell) -> Lookup {
        while let Content::Entry { base, key: own, value } = self.content(map) {
            if self.is_surely_same(own, key) {
                return value.map_or(Lookup::Absent, Lookup::Held);
            }
            map = base;
        }
        let [ty, key] = [map, key].map(|cell| self.ty(cell));
        let held = self.grammar.map_get(ty, key);
        if self.grammar.present(held) == Ty::EMPTY { Lookup::Absent } else { Lookup::Open(map) }
    }

    /// Each key with what it holds, the latest first, and the symbol that they rest on.
    pub fn entries(&mut self, mut map: Cell) -> (Vec<(Cell, Option<Cell>)>, Cell) {
        let mut entries = Vec::<(Cell, Option<Cell>)>::new();
        while let Content::Entry { base, key, value } = self.content(map) {
            if entries.iter().all(|&(later, _)| self.same(later, key) != Fit::Yes) {
                entries.push((key, value));
            }
            map = base;
        }
        (entries, map)
    }

    /// Assumes of one map all the entries that another has.
    pub fn copy_entries(&mut self, from: Cell, to: Cell) -> Consistent {
        self.entries(from).0.into_iter().try_for_each(|(key, value)| match value {
            Some(value) => self.assume_entry(to, key).and_then(|held| self.unify(held, value)),
            None => self.assume_no_entry(to, key),
        })
    }

    pub fn assume_entry(&mut self, map: Cell, key: Cell) -> Consistent<Cell> {
        match self.entry(map, key) {
            Lookup::Held(held) => Ok(held),
            Lookup::Perhaps { key: own, held } => self.unify(key, own).map(|()| held),
            Lookup::Absent => Err(Contradiction),
            Lookup::Among => {
                let whole = self.ty(map);
                let whole = self.cells.known(whole);
                self.builtin(builtins::find("erlang", "map_get", 2).ok_or(Contradiction)?, &[key, whole])
            }
            Lookup::Open(symbol) => {
                self.written_keys(map).into_iter().try_for_each(|own| self.exclude(key, own))?;
                let [ty, key_ty] = [symbol, key].map(|cell| self.ty(cell));
                let held = self.grammar.map_get(ty, key_ty);
                let held = self.grammar.present(held);
                let held = self.part_of(symbol, held);
                self.extend(symbol, key, Some(held)).map(|()| held)
            }
        }
    }

    pub fn assume_no_entry(&mut self, map: Cell, key: Cell) -> Consistent {
        self.written_keys(map).into_iter().try_for_each(|own| self.exclude(key, own))?;
        match self.known_entry(map, key) {
            Lookup::Held(_) | Lookup::Among | Lookup::Perhaps { .. } => Err(Contradiction),
            Lookup::Absent => Ok(()),
            Lookup::Open(symbol) => {
                let [ty, key_ty] = [symbol, key].map(|cell| self.ty(cell));
                let held = self.grammar.map_get(ty, key_ty);
                require(self.grammar.may_be_absent(held))?;
                self.required_fields(ty).into_iter().try_for_each(|(own, _)| self.exclude(key, own))?;
                self.extend(symbol, key, None)
            }
        }
    }

    fn extend(&mut self, symbol: Cell, key: Cell, value: Option<Cell>) -> Consistent {
        let ty = self.ty(symbol);
        let maps = self.grammar.meet(ty, Ty::MAP);
        let base = self.part_of(symbol, maps);
        self.replace(symbol, Content::Entry { base, key, value })
    }
}
