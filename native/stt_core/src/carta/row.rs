//! Conjunctions of (variable, state), and small disjunctions of them.

use smallvec::SmallVec;

use crate::grammar::{Grammar, Ty, Tys};
use crate::limits;
use crate::pmrs::matching::children;
use crate::pmrs::rules::{Pattern, PatternKind, Term, Var};
use crate::pmrs::term;

/// What one way through the rest of a function demands of the variables in scope.
pub(super) struct Row {
    /// What it demands of the value of the block or operation that it follows.
    pub value: Ty,
    /// The paper's rule that it belongs to: the last operation on its path through the function's final cases.
    pub rule: u32,
    /// The way ends in an exception that is written out, or in an endless loop.
    pub leaves: bool,
    /// Sorted by variable, and without `?`.
    states: SmallVec<[(Var, Ty); 4]>,
}

/// A small vector's own `clone` goes element by element.
impl Clone for Row {
    fn clone(&self) -> Self {
        Row { states: SmallVec::from_slice(&self.states), ..*self }
    }
}

impl Row {
    pub fn unconstrained(rule: u32) -> Row {
        Row { value: Ty::ANY, rule, leaves: false, states: SmallVec::new() }
    }

    pub fn leaving(rule: u32) -> Row {
        Row { leaves: true, ..Row::unconstrained(rule) }
    }

    pub fn of_value(self, value: Ty) -> Row {
        Row { value, ..self }
    }

    /// Whether this way returns, and demands no more than what follows it.
    pub fn adds_nothing_to(&self, next: &Row) -> bool {
        !self.leaves && self.states == next.states
    }

    pub fn state(&self, var: Var) -> Ty {
        self.find(var).map_or(Ty::ANY, |index| self.states[index].1)
    }

    fn find(&self, var: Var) -> Result<usize, usize> {
        self.states.binary_search_by_key(&var, |&(var, _)| var)
    }

    fn take(&mut self, var: Var) -> Ty {
        self.find(var).map_or(Ty::ANY, |index| self.states.remove(index).1)
    }

    /// Removes the variables that one value is bound to, and gives what they demand of it.
    pub fn take_value(&mut self, grammar: &mut Grammar, vars: &[Var]) -> Ty {
        if let [var] = *vars {
            return self.take(var);
        }
        let states: Tys = vars.iter().map(|&var| self.take(var)).collect();
        if states.iter().all(|&state| state == Ty::ANY) { Ty::ANY } else { grammar.tuple(&states) }
    }

    /// False if the variable's states have no tree in common.
    pub fn demand(&mut self, grammar: &mut Grammar, var: Var, state: Ty) -> bool {
        let both = grammar.meet(self.state(var), state);
        match self.find(var) {
            Ok(index) => self.states[index].1 = both,
            Err(index) if both != Ty::ANY => self.states.insert(index, (var, both)),
            Err(_) => {}
        }
        both != Ty::EMPTY
    }

    /// Runs the state over the term's constructors, down to its variables. False if it rejects the term.
    pub fn run(&mut self, grammar: &mut Grammar, data: &Term, state: Ty) -> bool {
        match data {
            _ if state == Ty::ANY => true,
            _ if state == Ty::EMPTY => false,
            Term::Var(var) => self.demand(grammar, *var, state),
            Term::Const(value) => grammar.overlaps(*value, state),
            Term::Build(head, parts) => {
                let states = children(grammar, state, *head, parts.len());
                // Without parts, `children` cannot tell a state that lacks the head.
                let has_head = !parts.is_empty() || {
                    let value = grammar.leaf(*head);
                    grammar.overlaps(value, state)
                };
                has_head && self.run_all(grammar, parts, &states)
            }
        }
    }

    pub fn run_all(&mut self, grammar: &mut Grammar, data: &[Term], states: &[Ty]) -> bool {
        data.iter().zip(states).all(|(part, &state)| self.run(grammar, part, state))
    }

    /// Removes the pattern's variables, and gives the pattern with their states in their places.
    pub fn take_pattern(&mut self, grammar: &mut Grammar, pattern: &Pattern, unknown: &[Ty]) -> Ty {
        let mut state = pattern.shape;
        if self.states.is_empty() {
            return state;
        }
        match &pattern.kind {
            PatternKind::Shape => {}
            PatternKind::Build(head, parts) => {
                let mut kids = None::<Tys>;
                for (index, part) in parts.iter().enumerate().filter(|(_, part)| !part.is_only_shape()) {
                    let kid = self.take_pattern(grammar, part, unknown);
                    if kid != part.shape {
                        kids.get_or_insert_with(|| parts.iter().map(|part| part.shape).collect())[index] = kid;
                    }
                }
                state = kids.map_or(state, |kids| grammar.build(*head, &kids));
            }
            PatternKind::Map(entries) => {
                for (key, part) in entries {
                    let (key, held) = (term(grammar, key, unknown), self.take_pattern(grammar, part, unknown));
                    if held != part.shape {
                        let maps = if held == Ty::EMPTY { held } else { grammar.map_with(key, held) };
                        state = grammar.meet(state, maps);
                    }
                }
            }
            PatternKind::Bits(segments) => {
                if segments.iter().any(|segment| self.take_pattern(grammar, &segment.value, unknown) == Ty::EMPTY) {
                    state = Ty::EMPTY;
                }
            }
            PatternKind::Unknown(vars) => self.states.retain(|(var, _)| !vars.contains(var)),
        }
        pattern.binds.iter().fold(state, |state, &var| grammar.meet(state, self.take(var)))
    }
}

/// One row that holds all of these, of which there is at least one.
pub(super) fn merge(grammar: &mut Grammar, rows: &[Row]) -> Row {
    let mut merged = Row { leaves: rows.iter().all(|row| row.leaves), ..rows[0].clone() };
    if rows.len() > 1 {
        merged.states.retain(|(var, state)| {
            let is_everywhere = rows.iter().all(|row| row.find(*var).is_ok());
            *state = if is_everywhere { grammar.union_all(rows.iter().map(|row| row.state(*var))) } else { Ty::ANY };
            *state != Ty::ANY
        });
    }
    merged
}

pub(super) fn merge_by_rule(grammar: &mut Grammar, mut rows: Vec<Row>) -> Vec<Row> {
    rows.sort_by_key(|row| row.rule);
    rows.chunk_by(|a, b| a.rule == b.rule).map(|rows| merge(grammar, rows)).collect()
}

/// Drops the rows that plainly add nothing, and merges the others until they are few.
pub(super) fn cap(grammar: &mut Grammar, mut rows: Vec<Row>) -> Vec<Row> {
    if rows.len() <= 1 {
        return rows;
    }
    // A last clause `f(_) -> throw(bad)` would accept the very values that fail in the clauses before it.
    if rows.iter().any(|row| !row.leaves) {
        rows.retain(|row| !row.leaves);
    }
    if let Some(index) = rows.iter().position(|row| row.states.is_empty()) {
        rows.swap(0, index);
        rows.truncate(1);
    }
    rows.dedup_by(|a, b| a.states == b.states);
    if rows.len() > limits::ROWS {
        rows = merge_by_rule(grammar, rows);
    }
    if rows.len() > limits::ROWS { vec![merge(grammar, &rows)] } else { rows }
}
