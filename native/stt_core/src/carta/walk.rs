//! One pass over a function's rules, from its result back to its parameters.

use super::row::{self, Row};
use super::solve::Solver;
use super::{Demands, Funs, KnownFun};
use crate::builtins::Builtin;
use crate::fixpoint::Descent;
use crate::grammar::{FnId, Grammar, Head, Ty, Tys};
use crate::limits;
use crate::pmrs::matching::{Env, assume, can_give};
use crate::pmrs::rules::{Block, Clause, Op, OpKind, Rules, Segment, Target, Term, Try, Var};
use crate::pmrs::{Position, term, terms};

pub(super) struct Walk<'r> {
    rules: &'r Rules,
    /// Every variable is `?`, except while a guard is read.
    unknown: Env,
    closures: Vec<(Var, FnId)>,
    /// The step past which all that is left accepts anything.
    deadline: u64,
    /// Empty when they are not wanted.
    pub demands: Demands,
    /// False where only demands are wanted, and no operation comes earlier that the rows could make one of.
    pub wants_rows: bool,
}

impl<'r> Walk<'r> {
    pub fn new(rules: &'r Rules, funs: &[KnownFun], deadline: u64) -> Self {
        let closures = funs.iter().map(|fun| (fun.parameter as Var, fun.function)).collect();
        Walk {
            rules,
            unknown: Env::unknown(rules.variable_count()),
            closures,
            deadline,
            demands: Demands::default(),
            wants_rows: true,
        }
    }

    fn closure(&self, grammar: &Grammar, data: &Term) -> Option<FnId> {
        let head = match data {
            Term::Var(var) => return self.closures.iter().find(|known| known.0 == *var).map(|known| known.1),
            Term::Const(value) => grammar.only(*value)?.head,
            Term::Build(head, _) => *head,
        };
        if let Head::Closure { function, .. } = head { Some(function) } else { None }
    }

    fn note_closure(&mut self, grammar: &Grammar, data: &Term, vars: &[Var]) {
        if let Some(function) = self.closure(grammar, data) {
            self.closures.extend(vars.iter().map(|&var| (var, function)));
        }
    }
}

impl Solver<'_, '_> {
    pub(super) fn function(&mut self, walk: &mut Walk, result: Ty) -> Vec<Row> {
        let rules = walk.rules;
        self.block(walk, &rules.body, &Row::unconstrained(0).of_value(result), Position::Tail)
    }

    fn block(&mut self, walk: &mut Walk, block: &Block, next: &Row, position: Position) -> Vec<Row> {
        let (mut rows, wants_rows) = (vec![next.clone()], walk.wants_rows);
        for op in block {
            if let (OpKind::Value(data), [_]) = (&op.kind, &*op.binds) {
                walk.note_closure(&self.program.grammar, data, &op.binds);
            }
        }
        for (index, op) in block.iter().rev().enumerate() {
            let grammar = &mut self.program.grammar;
            grammar.steps += rows.len() as u64;
            if grammar.steps > walk.deadline {
                return vec![Row::unconstrained(next.rule)];
            }
            let position = position.of(op, block);
            for row in &mut rows {
                row.rule = if position == Position::Tail { op.id } else { row.rule };
                row.value = if index == 0 { next.value } else { row.take_value(grammar, &op.binds) };
            }
            if let Some(demand) = walk.demands.values.get_mut(op.id as usize) {
                *demand = grammar.union_all(rows.iter().map(|row| row.value));
            }
            walk.wants_rows = wants_rows || index + 1 < block.len();
            rows = self.op(walk, op, rows, position);
            walk.wants_rows = wants_rows;
            rows = row::cap(&mut self.program.grammar, rows);
            if rows.is_empty() {
                // No value of an earlier call can help.
                for call in block[..block.len() - index - 1].iter().filter(|op| matches!(op.kind, OpKind::Call { .. }))
                {
                    walk.demands.values.get_mut(call.id as usize).into_iter().for_each(|demand| *demand = Ty::EMPTY);
                }
                break;
            }
        }
        rows
    }

    /// There is at least one of `nexts`.
    fn op(&mut self, walk: &mut Walk, op: &Op, mut nexts: Vec<Row>, position: Position) -> Vec<Row> {
        let grammar = &mut self.program.grammar;
        match &op.kind {
            OpKind::Value(data) => keep(nexts, |row, value| row.run(grammar, data, value)),
            OpKind::Call { function, args, consumes } => {
                self.call(walk, op, *function, args, Descent::of(*consumes), nexts)
            }
            OpKind::Builtin { builtin, args } => through_builtin(grammar, walk, builtin, args, nexts),
            OpKind::Remote { args, .. } => match self.target(walk, op) {
                Target::Function(function) => self.call(walk, op, function, args, Descent::MayNotShrink, nexts),
                Target::Builtin(builtin) => through_builtin(&mut self.program.grammar, walk, builtin, args, nexts),
                Target::Raise => self.leave(&nexts),
                Target::Undefined(..) | Target::Unknown => nexts,
            },
            OpKind::Apply { fun, args } => {
                let funs = grammar.leaf(Head::AnyFun(Some(args.len() as u32)));
                nexts.retain_mut(|next| next.run(grammar, fun, funs));
                match walk.closure(grammar, fun) {
                    Some(function) => self.call(walk, op, function, args, Descent::MayNotShrink, nexts),
                    None => nexts,
                }
            }
            OpKind::Map { base, entries } => {
                keep(nexts, |row, value| through_map(grammar, row, base, entries, value, &walk.unknown))
            }
            OpKind::Bits(segments) => keep(nexts, |row, value| through_bits(grammar, row, segments, value)),
            OpKind::Case { subjects, clauses, .. } => {
                let next = merge(grammar, &nexts);
                self.case(walk, subjects, clauses, &next, position)
            }
            OpKind::Choice(blocks) => {
                let next = merge(grammar, &nexts);
                blocks.iter().flat_map(|block| self.block(walk, block, &next, position)).collect()
            }
            OpKind::Try(parts) => {
                let next = merge(grammar, &nexts);
                self.try_catch(walk, parts, &next, position)
            }
            OpKind::Fail(_) => Vec::new(),
            OpKind::Raise(_) | OpKind::Reraise | OpKind::Again => self.leave(&nexts),
        }
    }

    fn leave(&self, nexts: &[Row]) -> Vec<Row> {
        if self.automaton.strict { Vec::new() } else { vec![Row::leaving(nexts[0].rule)] }
    }

    /// Resolving may load a module, which is not worth it for the calls of a library.
    fn target(&mut self, walk: &Walk, op: &Op) -> Target {
        let is_worthwhile = self.program.is_own(walk.rules.function) && !self.is_starved();
        is_worthwhile.then(|| self.program.target(op)).flatten().unwrap_or(Target::Unknown)
    }

    /// The product of what follows with the callee's rows. A closure's captured values come before `args`.
    fn call(
        &mut self,
        walk: &mut Walk,
        op: &Op,
        function: FnId,
        args: &[Term],
        descent: Descent,
        nexts: Vec<Row>,
    ) -> Vec<Row> {
        let Some(captures) = (self.program.signature(function).arity as usize).checked_sub(args.len()) else {
            return Vec::new();
        };
        let grammar = &mut self.program.grammar;
        let known =
            |(index, arg)| Some(KnownFun { parameter: captures + index, function: walk.closure(grammar, arg)? });
        let funs: Funs = args.iter().enumerate().filter_map(known).collect();
        let shared = (nexts.len() > limits::RESULTS_PER_CALL).then(|| grammar.union_all(nexts.iter().map(|n| n.value)));
        let (mut rows, never_returns) = (Vec::new(), self.never_returns(function));
        for next in &nexts {
            let accepted = self.rows(function, shared.unwrap_or(next.value), funs.clone(), descent);
            if !walk.demands.values.is_empty() {
                walk.demands.arguments.entry(op.id).or_default().push(accepted.clone());
            }
            let grammar = &mut self.program.grammar;
            let mut conjoin = |grammar: &mut Grammar, states: &[Ty]| {
                let mut row = next.clone();
                row.leaves |= never_returns;
                grammar.steps += 1;
                rows.extend(row.run_all(grammar, args, &states[captures..]).then_some(row));
            };
            if accepted.len() * nexts.len() > 2 * limits::ROWS {
                let column = |index| grammar.union_all(accepted.iter().map(|states| states[index]));
                let columns: Tys = (0..captures + args.len()).map(column).collect();
                conjoin(grammar, &columns);
            } else {
                accepted.iter().for_each(|states| conjoin(grammar, states));
            }
        }
        rows
    }

    /// The last clause comes first: it is the likeliest to accept anything, and then the others need not be read.
    fn case(
        &mut self,
        walk: &mut Walk,
        subjects: &[Term],
        clauses: &[Clause],
        next: &Row,
        position: Position,
    ) -> Vec<Row> {
        let Some((last, others)) = clauses.split_last() else { return Vec::new() };
        let (mut rows, mut last_rows) = (Vec::new(), Vec::new());
        for clause in [last].into_iter().chain(others) {
            let mut found = self.clause(walk, subjects, clause, next, position);
            let widest = found.iter().position(|row| row.adds_nothing_to(next));
            match widest.filter(|_| walk.demands.values.is_empty()) {
                Some(index) => return vec![found.swap_remove(index)],
                None if others.is_empty() => return found,
                None if std::ptr::eq(clause, last) => last_rows = found,
                None => rows.append(&mut found),
            }
        }
        rows.append(&mut last_rows);
        rows
    }

    fn clause(
        &mut self,
        walk: &mut Walk,
        subjects: &[Term],
        clause: &Clause,
        next: &Row,
        position: Position,
    ) -> Vec<Row> {
        if self.program.grammar.steps > walk.deadline {
            return vec![Row::unconstrained(next.rule)];
        }
        for (subject, pattern) in subjects.iter().zip(&clause.patterns) {
            walk.note_closure(&self.program.grammar, subject, &pattern.binds);
        }
        let mut rows = self.block(walk, &clause.body, next, position);
        if !walk.wants_rows {
            return Vec::new();
        }
        let (grammar, env) = (&mut self.program.grammar, &mut walk.unknown);
        let mark = env.mark();
        let may_hold = clause.guard.as_ref().is_none_or(|guard| assume(grammar, guard, env));
        let guarded = env.changed_since(mark);
        env.undo(mark);
        rows.retain_mut(|row| {
            may_hold && guarded.iter().all(|&(var, state)| row.demand(grammar, var, state)) && {
                let states: Tys = clause.patterns.iter().map(|part| row.take_pattern(grammar, part, env)).collect();
                row.run_all(grammar, subjects, &states)
            }
        });
        rows
    }

    /// The body returns and the success block goes on, or else the handler does, whatever the body was given.
    fn try_catch(&mut self, walk: &mut Walk, parts: &Try, next: &Row, position: Position) -> Vec<Row> {
        let mut rows = self.block(walk, &parts.handler, next, position);
        for row in &mut rows {
            row.take_value(&mut self.program.grammar, &parts.exception);
        }
        let success = self.block(walk, &parts.success, next, position);
        if walk.wants_rows && !success.is_empty() {
            let grammar = &mut self.program.grammar;
            let mut row = row::merge(grammar, &success);
            row.value = row.take_value(grammar, &parts.vars);
            let demands = std::mem::take(&mut walk.demands);
            rows.extend(self.block(walk, &parts.body, &row, Position::Inner));
            walk.demands = demands;
        }
        rows
    }
}

fn keep(mut nexts: Vec<Row>, mut accepts: impl FnMut(&mut Row, Ty) -> bool) -> Vec<Row> {
    nexts.retain_mut(|row| accepts(row, row.value));
    nexts
}

/// The branches of a case share one continuation, where the paper copies it into each.
fn merge(grammar: &mut Grammar, nexts: &[Row]) -> Row {
    let value = grammar.union_all(nexts.iter().map(|next| next.value));
    row::merge(grammar, nexts).of_value(value)
}

fn through_builtin(grammar: &mut Grammar, walk: &Walk, builtin: &Builtin, args: &[Term], nexts: Vec<Row>) -> Vec<Row> {
    let shapes = terms(grammar, args, &walk.unknown);
    keep(nexts, |row, value| {
        let mut states = Tys::from_slice(&shapes);
        can_give(grammar, builtin, &mut states, value) && row.run_all(grammar, args, &states)
    })
}

/// Undoes the entries, last first: each demands its value, and frees its key in the map before it.
fn through_map(
    grammar: &mut Grammar,
    row: &mut Row,
    base: &Term,
    entries: &[(bool, Term, Term)],
    result: Ty,
    unknown: &[Ty],
) -> bool {
    let mut state = grammar.meet(result, Ty::MAP);
    for (must_exist, key, value) in entries.iter().rev() {
        let key = term(grammar, key, unknown);
        if state == Ty::EMPTY {
            return false;
        } else if !grammar.is_singleton(key) {
            state = Ty::MAP;
        } else if *must_exist || state != Ty::MAP {
            let held = grammar.map_get(state, key);
            let held = grammar.present(held);
            if !row.run(grammar, value, held) {
                return false;
            }
            state = grammar.map_put(state, key, if *must_exist { Ty::ANY } else { Ty::ANY_OR_ABSENT });
        }
    }
    row.run(grammar, base, state)
}

fn through_bits(grammar: &mut Grammar, row: &mut Row, segments: &[Segment<Term>], result: Ty) -> bool {
    grammar.overlaps(result, Ty::BITSTRING)
        && segments.iter().all(|segment| segment.operands(grammar).all(|(data, domain)| row.run(grammar, data, domain)))
}
