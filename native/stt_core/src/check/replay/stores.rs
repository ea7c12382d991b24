//! A run's stores: tables, the dictionary, persistent terms and the environment.

use super::calls::Call;
use super::cells::{Cell, Content, Fit};
use super::run::{Run, Stage, Step, Stop};
use super::{Assumed, Move};
use crate::grammar::{Head, Ty};
use crate::otp::models::Store;
use crate::otp::tables::TableOptions;
use crate::pmrs::Topic;

#[derive(Clone, Copy)]
pub(super) struct Stored {
    pub store: Store,
    pub place: Cell,
    pub key: Cell,
    pub value: Cell,
}

impl Run<'_, '_> {
    pub fn write(&mut self, new: Stored, call: Call) -> Step<()> {
        let mut stored = std::mem::take(&mut self.world.stored);
        let replaced: Vec<_> = stored.extract_if(.., |old| self.may_hold(old, new.store, new.place, new.key)).collect();
        if new.store == Store::Table && !replaced.is_empty() {
            let options = self.table_options(new.place);
            if options.may_be_bag || options.may_have_keypos {
                return Err(Stop::Blind);
            }
        }
        // What was only perhaps replaced may still be there.
        self.world.has_unseen_writes |= replaced.iter().any(|old| !self.solver().is_surely_same(old.key, new.key));
        stored.push(new);
        self.world.stored = stored;
        if self.stage == Stage::ToSink && self.cells.holds_source(new.value) {
            self.hop(call.spot, Move::Stored);
        }
        Ok(())
    }

    /// In an `ordered_set`, 1 and 1.0 are one key.
    fn may_hold(&mut self, old: &Stored, store: Store, place: Cell, key: Cell) -> bool {
        let mut solver = self.solver();
        let keys = solver.tys(&[old.key, key]);
        let has_float = store == Store::Table && keys.iter().any(|&key| solver.grammar.has_part_within(key, Ty::FLOAT));
        old.store == store
            && solver.same(old.place, place) != Fit::No
            && (has_float || solver.same(old.key, key) != Fit::No)
    }

    pub fn read(&mut self, store: Store, place: Cell, key: Cell, call: Call) -> Step {
        let asked = self.solver().ty(if store == Store::Table { key } else { place });
        let is_written_out = self.evaluator.program.grammar.is_singleton(asked);
        let mut may_be_known = false;
        for stored in self.world.stored.clone().into_iter().rev().filter(|stored| stored.store == store) {
            let is_source = self.cells.holds_source(stored.value);
            // Two keys of several parts are compared part by part, also where a helper builds this one.
            if is_source && matches!(self.cells.slot(stored.key).content, Content::Built(..)) {
                self.force(key)?;
            }
            let mut solver = self.solver();
            // A key may be chosen to be the one that the value lies under. Which table it is must be known.
            let is_sure = solver.is_surely_same(stored.key, key);
            let is_key = is_sure || is_source && store == Store::Table && solver.may_choose_key(key, stored.key);
            let is_place = solver.is_surely_same(stored.place, place);
            if is_key && is_place {
                solver.unify(key, stored.key)?;
                if store == Store::Table && self.table_options(place).may_have_keypos {
                    return Err(Stop::Blind);
                }
                if !is_sure {
                    self.assume(Assumed::Name, call.spot);
                }
                if is_source {
                    self.hop(call.spot, Move::Fetched);
                }
                return Ok(self.optional(Some(stored.value)));
            }
            may_be_known |= is_place
                && (self.may_hold(&stored, store, place, key)
                    || store == Store::Table && self.table_options(place).may_have_keypos);
        }
        self.assume(Assumed::State, call.spot);
        let value = self.cells.known(if store == Store::Table { Ty::TUPLE } else { Ty::ANY });
        // A key that is written out is one that the code means to be there.
        let is_there = may_be_known || is_written_out && self.world.has_unseen_writes;
        let value = (is_there || self.choices.pick(2) == 0).then_some(value);
        self.world.has_unseen_writes |= is_written_out && store == Store::Dictionary && value.is_some();
        self.world.stored.extend(value.map(|value| Stored { store, place, key, value }));
        Ok(self.optional(value))
    }

    /// A table's known rows, in the order of their keys. That is an `ordered_set`'s, and other tables promise none.
    pub fn rows(&mut self, table: Cell, call: Call) -> Step {
        let mut rows = self.world.stored.clone();
        rows.retain(|row| row.store == Store::Table && self.solver().is_surely_same(row.place, table));
        let mut order = |row: &Stored| {
            let key = self.solver().ty(row.key);
            let grammar = &self.evaluator.program.grammar;
            let name = grammar.as_atom(key).map(|atom| grammar.name(atom).clone());
            (name.is_some() || grammar.as_int(key).is_some()).then(|| (name, grammar.as_int(key)))
        };
        let mut rows: Vec<_> = rows.iter().map(|row| (order(row), row.value)).collect();
        rows.sort_by(|a, b| a.0.cmp(&b.0));
        if rows.len() > 1 && self.table_options(table).may_have_keypos {
            return Err(Stop::Blind);
        }
        let is_unordered = rows.len() > 1 && (rows[0].0.is_none() || self.table_options(table).may_be_hashed);
        if rows.is_empty() || self.world.has_unseen_writes || is_unordered {
            self.assume(Assumed::State, call.spot);
        }
        if rows.iter().any(|&(_, row)| self.cells.holds_source(row)) {
            self.hop(call.spot, Move::Fetched);
        }
        let tuples = self.evaluator.program.grammar.list_of(Ty::TUPLE);
        let rest = self.cells.known(if rows.is_empty() || self.world.has_unseen_writes { tuples } else { Ty::NIL });
        Ok(rows.iter().rev().fold(rest, |rest, &(_, row)| self.cells.built(Head::Cons, [row, rest])))
    }

    /// By the modules that make a table of this name, or else by those of the flow grammar that make any.
    pub fn table_options(&mut self, table: Cell) -> TableOptions {
        let (name, flow) = (self.atom(table), self.task.flow);
        let program = &mut self.evaluator.program;
        *flow.table_options.borrow_mut().entry(name).or_insert_with(|| {
            let makers =
                name.map_or(Vec::new(), |name| program.related(Topic::TableMakers, program.grammar.name(name)));
            let mut members: Vec<_> = match makers.is_empty() {
                true => flow.project_functions().filter_map(|function| program.neighbours(function).next()).collect(),
                false => makers
                    .iter()
                    .filter_map(|maker| {
                        let maker = program.grammar.symbol(maker);
                        program.functions_of(maker).first().copied()
                    })
                    .collect(),
            };
            members.sort_unstable();
            members.dedup();
            TableOptions::of(program, members)
        })
    }
}
