//! A case's clauses in order, each with the values that the earlier ones leave.

use std::rc::Rc;

use super::Evaluator;
use super::outcome::{Cause, Failure, Outcome, RefusingGuard};
use super::pass::{Branches, Pass, narrow_all};
use crate::grammar::{Grammar, Ty, Tys};
use crate::limits;
use crate::pmrs::matching::{self, Env};
use crate::pmrs::rules::{Clause, Guard, Op, OpKind, Pattern, Term};
use crate::pmrs::{Position, term, terms};

impl Evaluator<'_> {
    /// `test` is the operation that computed the only subject.
    pub(super) fn case(&mut self, pass: &mut Pass, op: &Op, test: Option<&Op>, position: Position) -> Outcome {
        let OpKind::Case { subjects, clauses, failure: code } = &op.kind else { return Outcome::Nothing };
        let mut left = terms(&mut self.program.grammar, subjects, &pass.env);
        let (start, mut branches, mut is_taken) = (pass.env.mark(), Branches::default(), false);
        let descents = self.descents;
        for clause in clauses {
            let (grammar, env) = (&mut self.program.grammar, &mut pass.env);
            grammar.steps += 1;
            let mut fits = Tys::new();
            for (&value, pattern) in left.iter().zip(&clause.patterns) {
                match if pattern.shape == Ty::ANY { value } else { grammar.meet(value, pattern.shape) } {
                    Ty::EMPTY => break,
                    fit => fits.push(fit),
                }
            }
            let matches = fits.len() == left.len()
                && narrow_all(grammar, subjects, &fits, env)
                && clause.patterns.iter().zip(&fits).all(|(pattern, &fit)| matching::bind(grammar, pattern, fit, env))
                && test.is_none_or(|test| assume_test(grammar, test, fits[0], env));
            let is_sure = matches && clause.guard.as_ref().is_none_or(|g| matching::surely_holds(grammar, g, env));
            let refused = clause.guard.as_ref().filter(|_| matches && !is_sure);
            let passed_on = refused.and_then(|guard| values_past_guard(grammar, clause, guard, subjects, &left, env));
            if !matches || clause.guard.as_ref().is_some_and(|guard| !matching::assume(grammar, guard, env)) {
                env.undo(start);
                continue;
            }
            is_taken = true;
            self.branch(pass, op, &clause.body, start, position, &mut branches);
            left = passed_on.unwrap_or(left);
            let is_last = self.descents == descents && clauses.last().is_some_and(|last| std::ptr::eq(last, clause));
            if !is_last && self.is_settled(pass, &branches) {
                return Outcome::Returns(Ty::ANY);
            }
            if is_last || is_sure && !take_out(&mut self.program.grammar, clause, &mut left) {
                return self.join(pass, branches);
            }
        }
        // Arms that only recurse on smaller values must end at one that no clause takes.
        match self.join(pass, branches) {
            Outcome::Nothing if !is_taken || self.descents > descents => {
                let guard = refusing_guard(&mut self.program.grammar, clauses, &left, &mut pass.env);
                let (function, cause) = (pass.rules.function, Cause::NoClause { after_recursion: is_taken });
                Outcome::Fails(Rc::new(Failure {
                    function,
                    op: op.id,
                    loc: op.loc,
                    code: *code,
                    values: left,
                    cause,
                    guard,
                }))
            }
            outcome => outcome,
        }
    }
}

pub fn refusing_guard(
    grammar: &mut Grammar,
    clauses: &[Clause],
    values: &[Ty],
    env: &mut Env,
) -> Option<Box<RefusingGuard>> {
    // Only a message reads this, so it must not use up a budget.
    let steps = grammar.steps;
    let found = clauses.iter().enumerate().find_map(|(index, clause)| {
        let guard = clause.guard.as_ref()?;
        let matches = clause.patterns.iter().zip(values).all(|(pattern, &value)| {
            let fit = grammar.meet(value, pattern.shape);
            matching::bind(grammar, pattern, fit, env)
        });
        matches.then(|| Box::new(RefusingGuard { clause: index, tests: matching::failed_tests(grammar, guard, env) }))
    });
    grammar.steps = steps;
    found
}

/// In `case is_list(X) of true -> ...`, the arm knows as much as a guard would.
fn assume_test(grammar: &mut Grammar, test: &Op, result: Ty, env: &mut Env) -> bool {
    let OpKind::Builtin { builtin, args } = &test.kind else { return true };
    let mut values = terms(grammar, args, env);
    matching::can_give(grammar, builtin, &mut values, result) && narrow_all(grammar, args, &values, env)
}

/// What is left for later clauses when the patterns take every value and only the guard can refuse one.
fn values_past_guard(
    grammar: &mut Grammar,
    clause: &Clause,
    guard: &Guard,
    subjects: &[Term],
    left: &[Ty],
    env: &mut Env,
) -> Option<Tys> {
    let is_taken = |(pattern, &ty): (&Pattern, &Ty)| {
        pattern.is_exact
            && grammar.productions(ty).len() <= limits::SUBTRACTION_WIDTH
            && grammar.is_subset(ty, pattern.shape)
    };
    if !clause.patterns.iter().zip(left).all(is_taken) {
        return None;
    }
    let mark = env.mark();
    let passed_on = matching::assume_refused(grammar, guard, env).then(|| {
        let columns = clause.patterns.iter().zip(subjects).zip(left);
        let narrowed = columns.map(|((pattern, subject), &ty)| {
            let known = pattern.binds.first().map_or_else(|| term(grammar, subject, env), |&var| env[var as usize]);
            grammar.meet(ty, known)
        });
        narrowed.collect()
    });
    env.undo(mark);
    passed_on
}

/// Removes what the clause surely takes from the values left. False if it takes them all.
fn take_out(grammar: &mut Grammar, clause: &Clause, left: &mut [Ty]) -> bool {
    let patterns = &clause.patterns;
    if !patterns.iter().all(|pattern| pattern.is_exact) {
        return true;
    }
    let mut uncovered = (0..left.len()).filter(|&column| !grammar.is_subset(left[column], patterns[column].shape));
    match (uncovered.next(), uncovered.next()) {
        (None, _) => return false,
        (Some(column), None) => left[column] = grammar.subtract(left[column], patterns[column].shape),
        _ => {}
    }
    true
}
