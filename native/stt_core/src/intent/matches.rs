//! Matches and calls that are written to fail, to crash with a value in the report.

use crate::Code;
use crate::eval::outcome::{Cause, Failure};
use crate::grammar::{Grammar, Ty};
use crate::pmrs::At;
use crate::pmrs::rules::{Clause, Guard, Op, OpKind, Pattern, Rules, Term};
use crate::pmrs::{Definition, Program, contains};

pub fn is_written_to_fail(program: &mut Program, failure: &Failure) -> bool {
    let Some(rules) = program.rules(failure.function) else { return false };
    let op = rules.op(failure.op);
    let (Cause::NoClause { .. }, OpKind::Case { subjects, clauses, failure: Code::Badmatch }) =
        (&failure.cause, &op.kind)
    else {
        return false;
    };
    let ([subject], [Clause { patterns, guard, .. }]) = (&**subjects, &**clauses) else { return false };
    let grammar = &mut program.grammar;
    // `ok = {unexpected, Message}`, `1 = 2`
    let is_spelled = rules.spelled_subjects.contains(&op.id);
    is_spelled && grammar.is_singleton(patterns[0].shape)
        || !is_spelled && compares_constants(subject, guard.as_ref())
        || denies_a_constant(&rules, subject, &patterns[0])
        || is_excluded_by_its_arm(grammar, &rules, op, subject, &patterns[0])
}

/// `io:format({Expected, Actual})`, which stops the program with both in the report.
pub fn prints_to_abort(program: &mut Program, failure: &Failure) -> bool {
    matches!((failure.code, &failure.cause), (Code::BadFormat, Cause::Rejected { .. }))
        && matches!(*failure.values, [only] if program.grammar.is_subset(only, Ty::TUPLE))
}

/// An arm that ends in `init:stop()` does not care what becomes of its `ok`.
pub fn stops_the_node(program: &mut Program, at: At) -> bool {
    let Some(rules) = program.rules(at.function) else { return false };
    rules.op(at.op).named(&program.grammar).is_some_and(|call| (call.module, call.function) == ("init", "stop"))
}

/// `A = 1, B = 2, A = B`: both sides only name literals.
fn compares_constants(subject: &Term, guard: Option<&Guard>) -> bool {
    let Some(Guard::Builtin(test, operands)) = guard else { return false };
    test.name == "=:=" && matches!((subject, &**operands), (Term::Const(_), [_, Guard::Term(Term::Const(_))]))
}

/// `false = is_process_alive(self())`, whose right side is lowered to `true`.
fn denies_a_constant(rules: &Rules, subject: &Term, pattern: &Pattern) -> bool {
    let given = match *subject {
        Term::Var(var) => match rules.definition(var) {
            Definition::Op(Op { kind: OpKind::Value(given), .. }) => given,
            _ => return false,
        },
        _ => subject,
    };
    matches!((given, pattern.shape), (&Term::Const(Ty::TRUE), Ty::FALSE))
}

/// `case R of {ok, V} -> V; {error, _} = E -> {ok, _} = E end`: the match repeats what another clause has taken, or
/// asks for a constant, in an arm that rules it out.
fn is_excluded_by_its_arm(grammar: &mut Grammar, rules: &Rules, op: &Op, subject: &Term, pattern: &Pattern) -> bool {
    let &Term::Var(var) = subject else { return false };
    let value = rules.original(var);
    rules.enclosing(op.id).into_iter().any(|level| {
        let OpKind::Case { subjects, clauses, .. } = &level.op.kind else { return false };
        let Some(own) = clauses.iter().position(|clause| contains(&clause.body, op.id)) else { return false };
        (0..subjects.len()).any(|column| {
            let is_it = matches!(subjects[column], Term::Var(var) if rules.original(var) == value)
                || clauses[own].patterns[column].binds.contains(&value);
            let mut takes = |clause: &Clause| grammar.overlaps(clause.patterns[column].shape, pattern.shape);
            let is_excluded = !takes(&clauses[own]) || clauses[..own].iter().any(&mut takes);
            let is_repeated = clauses.iter().any(|clause| !clause.patterns[column].takes_anything() && takes(clause));
            is_it && is_excluded && (is_repeated || clauses.len() > 1 && grammar.is_singleton(pattern.shape))
        })
    })
}
