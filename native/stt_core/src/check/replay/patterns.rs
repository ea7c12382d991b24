//! Patterns and guards on a run's values.

use super::cells::{Cell, Consistent, Content, Contradiction, Fit, Provenance, require};
use super::maps::Lookup;
use super::solver::Solver;
use crate::grammar::Ty;
use crate::pmrs::matching::{self, Env};
use crate::pmrs::rules::{Guard, Pattern, PatternKind, Term};

impl Solver<'_> {
    pub fn term(&mut self, data: &Term, vars: &[Cell]) -> Cell {
        match data {
            Term::Var(var) => vars[*var as usize],
            Term::Const(ty) => self.cells.known(*ty),
            Term::Build(head, parts) => {
                let parts: Vec<_> = parts.iter().map(|part| self.term(part, vars)).collect();
                self.cells.built(*head, parts)
            }
        }
    }

    /// Whether the pattern matches. Nothing is assumed.
    pub fn test(&mut self, pattern: &Pattern, cell: Cell, vars: &[Cell]) -> Fit {
        let fit = self.fit(cell, pattern.shape);
        if fit == Fit::No || pattern.is_exact {
            return fit;
        }
        let inner = match (&pattern.kind, self.content(cell)) {
            (PatternKind::Build(_, patterns), Content::Built(_, parts)) => {
                patterns.iter().zip(parts.iter()).map(|(pattern, &part)| self.test(pattern, part, vars)).min()
            }
            (PatternKind::Map(entries), _) => {
                entries.iter().map(|(key, part)| self.test_entry(key, part, cell, vars)).min()
            }
            _ => None,
        };
        fit.min(inner.unwrap_or(Fit::Maybe))
    }

    fn test_entry(&mut self, key: &Term, part: &Pattern, map: Cell, vars: &[Cell]) -> Fit {
        let key = self.term(key, vars);
        match self.entry(map, key) {
            Lookup::Held(held) => self.test(part, held, vars),
            Lookup::Absent => Fit::No,
            Lookup::Open(_) | Lookup::Among | Lookup::Perhaps { .. } => Fit::Maybe,
        }
    }

    /// Assumes that the pattern matches, and binds its variables.
    pub fn bind(&mut self, pattern: &Pattern, cell: Cell, vars: &mut [Cell]) -> Consistent {
        self.narrow(cell, pattern.shape)?;
        pattern.binds.iter().for_each(|&var| vars[var as usize] = cell);
        match &pattern.kind {
            PatternKind::Shape => Ok(()),
            PatternKind::Build(head, patterns) => {
                let parts = self.parts(cell, *head, patterns.len())?;
                patterns.iter().zip(parts.iter()).try_for_each(|(pattern, &part)| self.bind(pattern, part, vars))
            }
            PatternKind::Map(entries) => entries.iter().try_for_each(|(key, part)| {
                let key = self.term(key, vars);
                let held = self.assume_entry(cell, key)?;
                self.bind(part, held, vars)
            }),
            PatternKind::Bits(_) | PatternKind::Unknown(_) => {
                let (mut env, whole) = (Env::unknown(vars.len()), self.ty(cell));
                require(matching::bind(self.grammar, pattern, whole, &mut env))?;
                let provenance = Some(self.cells.slot(cell).provenance)
                    .filter(|provenance| !matches!(provenance, Provenance::Fact(_)));
                pattern.each_var(&mut |var| {
                    if !pattern.binds.contains(&var) {
                        vars[var as usize] =
                            self.cells.symbol(env[var as usize], provenance.unwrap_or(Provenance::Unknown));
                    }
                });
                Ok(())
            }
        }
    }

    /// Assumes that the pattern does not match.
    pub fn mismatch(&mut self, pattern: &Pattern, cell: Cell, vars: &[Cell]) -> Consistent {
        match (self.test(pattern, cell, vars), self.fit(cell, pattern.shape), &pattern.kind) {
            (Fit::No, ..) => Ok(()),
            (Fit::Yes, ..) => Err(Contradiction),
            (_, Fit::Maybe, _) if pattern.is_exact || !matches!(pattern.kind, PatternKind::Map(_)) => {
                self.exclude(cell, pattern.shape)
            }
            (.., PatternKind::Build(head, patterns)) => {
                let parts = self.parts(cell, *head, patterns.len())?;
                let open = (0..parts.len()).find(|&at| self.test(&patterns[at], parts[at], vars) != Fit::Yes);
                open.map_or(Err(Contradiction), |at| self.mismatch(&patterns[at], parts[at], vars))
            }
            (.., PatternKind::Map(entries)) => {
                let open = entries.iter().find(|(key, part)| self.test_entry(key, part, cell, vars) != Fit::Yes);
                let Some((key, part)) = open else { return self.exclude(cell, pattern.shape) };
                let key = self.term(key, vars);
                match self.entry(cell, key) {
                    Lookup::Held(held) => self.mismatch(part, held, vars),
                    _ => self.assume_no_entry(cell, key),
                }
            }
            // Sizes and floats are not followed. Only a value that is not known in full can be chosen to differ.
            _ => {
                let ty = self.ty(cell);
                require(!self.grammar.is_singleton(ty))
            }
        }
    }

    /// Whether the guard holds, as far as the grammars of its variables show. Nothing is assumed.
    pub fn glance(&mut self, guard: &Guard, vars: &[Cell]) -> Fit {
        let (mut env, mut pending) = (Env::unknown(vars.len()), vec![guard]);
        while let Some(guard) = pending.pop() {
            pending.extend(guard.parts());
            if let Guard::Term(data) = guard {
                data.each_var(&mut |var| env.bind(var, self.ty(vars[var as usize])));
            }
        }
        match (matching::surely_holds(self.grammar, guard, &env), matching::assume(self.grammar, guard, &mut env)) {
            (true, _) => Fit::Yes,
            (_, true) => Fit::Maybe,
            _ => Fit::No,
        }
    }

    /// The guard's value. Its built-ins are assumed to return if they can; `None` if one cannot.
    pub fn guard(&mut self, guard: &Guard, vars: &[Cell]) -> Consistent<Option<Cell>> {
        let mut parts = Vec::new();
        for part in guard.parts() {
            let Some(value) = self.guard(part, vars)? else {
                return Ok(matches!(guard, Guard::Holds(_)).then(|| self.cells.known(Ty::FALSE)));
            };
            parts.push(value);
            let decides = if let Guard::AndAlso(_) = guard { Ty::FALSE } else { Ty::TRUE };
            if matches!(guard, Guard::AndAlso(_) | Guard::OrElse(_)) && self.fit(value, decides) == Fit::Yes {
                return Ok(Some(value));
            }
        }
        let builtin = match guard {
            Guard::Term(data) => return Ok(Some(self.term(data, vars))),
            Guard::Build(head, _) => return Ok(Some(self.cells.built(*head, parts))),
            Guard::Holds(_) => return Ok(Some(parts[0])),
            Guard::Unknown => return Err(Contradiction),
            Guard::Builtin(builtin, _) => Some(*builtin),
            Guard::AndAlso(_) => crate::builtins::find("erlang", "and", 2),
            Guard::OrElse(_) => crate::builtins::find("erlang", "or", 2),
        };
        let (builtin, given) = (builtin.ok_or(Contradiction)?, self.tys(&parts));
        if given.contains(&Ty::EMPTY) || builtin.apply(self.grammar, &given).is_err() {
            return Ok(None);
        }
        self.builtin(builtin, &parts).map(Some)
    }

    /// Assumes that a guard's value is the boolean `wanted`. Where either side of an `and` or `or` would do, one is
    /// picked, so that the run rests on no open "either".
    pub fn decide(&mut self, value: Cell, wanted: Ty) -> Consistent {
        self.narrow(value, wanted)?;
        let Some(sides) = self.operands_of_connective(value) else { return Ok(()) };
        let mut deciding: Vec<_> = sides.iter().copied().filter(|&side| self.fit(side, wanted) == Fit::Yes).collect();
        if deciding.is_empty() {
            deciding.push(sides.iter().copied().rfind(|&side| self.fit(side, wanted) != Fit::No).ok_or(Contradiction)?);
        }
        deciding.into_iter().try_for_each(|side| self.decide(side, wanted))
    }
}
