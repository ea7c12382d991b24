//! The built-ins of a run. Each call is kept as a fact, so that what is later assumed of its result narrows its
//! arguments, and what is assumed of its arguments must agree with its result.

use std::rc::Rc;

use super::cells::{Cell, Consistent, Content, Contradiction, Fit, Provenance, require};
use super::maps::Lookup;
use super::solver::Solver;
use crate::builtins::Builtin;
use crate::grammar::{Head, Ty, Tys};

#[derive(Clone)]
pub(super) struct Fact {
    builtin: &'static Builtin,
    args: Rc<[Cell]>,
    result: Cell,
    /// Its consequences are being drawn.
    is_active: bool,
}

/// The orders of two terms, as a set of bits.
const BELOW: u8 = 1;
const EQUAL: u8 = 2;
const ABOVE: u8 = 4;
const ANY_ORDER: u8 = BELOW | EQUAL | ABOVE;

/// The orders in which a comparison gives `true`.
fn orders(builtin: &Builtin) -> Option<u8> {
    Some(match builtin.name {
        "<" => BELOW,
        ">" => ABOVE,
        "=<" => BELOW | EQUAL,
        ">=" => ABOVE | EQUAL,
        "==" | "=:=" => EQUAL,
        "/=" | "=/=" => BELOW | ABOVE,
        _ => return None,
    })
}

impl Solver<'_> {
    /// Assumes that the call returns, and gives its result.
    pub fn builtin(&mut self, builtin: &'static Builtin, args: &[Cell]) -> Consistent<Cell> {
        if let Some(result) = self.structural(builtin, args)? {
            return Ok(result);
        }
        // Taking two calls to agree leaves out some runs of an impure built-in, and adds none.
        for index in (0..self.cells.facts.len()).filter(|_| !args.is_empty()) {
            let fact = &self.cells.facts[index];
            if std::ptr::eq(fact.builtin, builtin) {
                let Fact { args: earlier, result, .. } = fact.clone();
                if earlier.iter().zip(args).all(|(&a, &b)| self.is_surely_same(a, b)) {
                    return Ok(result);
                }
            }
        }
        let index = self.cells.facts.len();
        let result = self.cells.symbol(Ty::ANY, Provenance::Fact(index as u32));
        self.cells.facts.push(Fact { builtin, args: args.into(), result, is_active: false });
        self.apply_fact(index)?;
        let given = self.tys(args);
        let is_fixed =
            !args.is_empty() && !builtin.reads_the_world() && given.iter().all(|&ty| self.grammar.is_singleton(ty));
        let slot = self.cells.slot_mut(result);
        (slot.is_narrowed, slot.provenance) = (false, if is_fixed { Provenance::Fixed } else { slot.provenance });
        Ok(result)
    }

    /// The built-ins whose result is a part of an argument, where that part is known.
    fn structural(&mut self, builtin: &Builtin, args: &[Cell]) -> Consistent<Option<Cell>> {
        let position = |this: &mut Self| {
            let first = this.ty(args[0]);
            usize::try_from(this.grammar.as_int(first)? - 1).ok()
        };
        Ok(match (builtin.name, args) {
            ("element" | "setelement", [_, tuple, new @ ..]) => {
                let (Some(at), Some((head, parts))) = (position(self), self.tuple(*tuple)?) else { return Ok(None) };
                require(at < parts.len())?;
                let Some(&new) = new.first() else { return Ok(Some(parts[at])) };
                let head = if at == 0 { Head::Tuple { arity: parts.len() as u32, tag: None } } else { head };
                Some(self.cells.built(head, [&parts[..at], &[new], &parts[at + 1..]].concat()))
            }
            ("is_map_key" | "is_key", &[key, map]) if self.fit(map, Ty::MAP) == Fit::Yes => {
                match self.entry(map, key) {
                    Lookup::Held(_) => Some(self.cells.known(Ty::TRUE)),
                    _ => None,
                }
            }
            _ => None,
        })
    }

    pub fn tuple(&mut self, cell: Cell) -> Consistent<Option<(Head, Rc<[Cell]>)>> {
        let head = match self.content(cell) {
            Content::Built(head, _) => Some(head),
            Content::Symbol { ty, .. } => self.grammar.only(ty).map(|only| only.head),
            _ => None,
        };
        let Some(head @ Head::Tuple { arity, .. }) = head else { return Ok(None) };
        Ok(Some((head, self.parts(cell, head, arity as usize)?)))
    }

    fn tuple_size(&mut self, cell: Cell) -> Option<u32> {
        let ty = self.ty(cell);
        if let Head::Tuple { arity, .. } = self.grammar.only(ty)?.head { Some(arity) } else { None }
    }

    /// Makes the fact's arguments and result agree.
    pub fn apply_fact(&mut self, index: usize) -> Consistent {
        if std::mem::replace(&mut self.cells.facts[index].is_active, true) {
            return Ok(());
        }
        let Fact { builtin, args, result, .. } = self.cells.facts[index].clone();
        let given = self.tys(&args);
        require(!given.contains(&Ty::EMPTY))?;
        let gives = builtin.apply(self.grammar, &given).map_err(|_| Contradiction)?;
        self.narrow(result, gives)?;
        if let Some(holds_in) = orders(builtin) {
            self.compare(holds_in, args[0], args[1], result)?;
        }
        let (wanted, mut needed) = (self.ty(result), given.clone());
        require(builtin.refine(self.grammar, &mut needed, if wanted == gives { Ty::ANY } else { wanted }))?;
        let is_assumed = wanted != gives;
        // What a model cannot compute from known arguments may not be assumed either.
        require(
            !is_assumed
                || args.is_empty()
                || builtin.reads_the_world()
                || !given.iter().all(|&ty| self.grammar.is_singleton(ty)),
        )?;
        for ((&arg, given), needed) in args.iter().zip(given).zip(needed) {
            let was_narrowed = self.cells.slot(arg).is_narrowed;
            if needed != given {
                self.narrow(arg, needed)?;
            }
            // What the call needs in order to return at all is no choice of the run's.
            self.cells.slot_mut(arg).is_narrowed = was_narrowed || is_assumed && !self.grammar.is_singleton(given);
        }
        match (builtin.name, &*args, wanted) {
            ("is_map_key" | "is_key", &[key, map], Ty::TRUE) => _ = self.assume_entry(map, key)?,
            ("is_map_key" | "is_key", &[key, map], Ty::FALSE) => self.assume_no_entry(map, key)?,
            (_, &[arg], Ty::FALSE) if builtin.tests_kind() => {
                let mut kind = Tys::from_elem(Ty::ANY, 1);
                builtin.refine(self.grammar, &mut kind, Ty::TRUE);
                self.exclude(arg, kind[0])?;
            }
            ("member", &[element, list], Ty::FALSE) => {
                let list = self.ty(list);
                for known in self.grammar.fixed_list(list).unwrap_or_default() {
                    if self.grammar.is_singleton(known) {
                        self.exclude(element, known)?;
                    }
                }
            }
            _ => {}
        }
        self.cells.facts[index].is_active = false;
        Ok(())
    }

    /// Grammars cannot say that two symbols are equal, or that one is the greater, so the comparisons themselves do.
    fn compare(&mut self, holds_in: u8, a: Cell, b: Cell, result: Cell) -> Consistent {
        let mut possible = match self.same(a, b) {
            Fit::Yes => EQUAL,
            _ => match [a, b].map(|cell| self.tuple_size(cell)) {
                [Some(left), Some(right)] if left != right => {
                    if left < right {
                        BELOW
                    } else {
                        ABOVE
                    }
                }
                _ => ANY_ORDER,
            },
        };
        for index in 0..self.cells.facts.len() {
            let Some(known) = orders(self.cells.facts[index].builtin) else { continue };
            let Fact { args, result: answer, .. } = self.cells.facts[index].clone();
            let known = match self.ty(answer) {
                Ty::TRUE => known,
                Ty::FALSE => ANY_ORDER & !known,
                _ => continue,
            };
            let [left, right, a, b] = [args[0], args[1], a, b].map(|cell| self.cells.find(cell));
            if (left, right) == (a, b) {
                possible &= known;
            } else if (left, right) == (b, a) {
                possible &= known & EQUAL | (known & BELOW) << 2 | (known & ABOVE) >> 2;
            }
        }
        require(possible != 0)?;
        if possible & holds_in == 0 || possible & !holds_in == 0 {
            self.narrow(result, if possible & holds_in == 0 { Ty::FALSE } else { Ty::TRUE })?;
        }
        if possible == EQUAL {
            return self.unify(a, b);
        }
        for (symbol, other) in [(a, b), (b, a)].into_iter().filter(|_| possible & EQUAL == 0) {
            let other = self.ty(other);
            if self.grammar.is_singleton(other) {
                self.exclude(symbol, other)?;
            }
        }
        Ok(())
    }

    /// Checks every fact against all that has been assumed since, in both directions.
    pub fn settle(&mut self) -> Consistent {
        let count = self.cells.facts.len();
        (0..count).rev().chain(0..count).try_for_each(|index| self.apply_fact(index))
    }

    /// The operands of the `and` or `or` that gave this value.
    pub fn operands_of_connective(&self, value: Cell) -> Option<Rc<[Cell]>> {
        let Provenance::Fact(index) = self.cells.slot(value).provenance else { return None };
        let fact = &self.cells.facts[index as usize];
        matches!(fact.builtin.name, "and" | "or").then(|| Rc::clone(&fact.args))
    }
}
