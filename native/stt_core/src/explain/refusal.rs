//! Which argument a library's function objects to, where it raises `badarg` itself.

use super::{Objection, brief, difference};
use crate::Code;
use crate::eval::outcome::{Cause, Failure};
use crate::eval::refusing_guard;
use crate::grammar::Ty;
use crate::pmrs::matching::Env;
use crate::pmrs::rules::{OpKind, Pattern};
use crate::pmrs::{Program, contains};

/// `call` has the arguments, `entry` is the first link in the function that it calls, and `last` has the error.
pub(super) fn objection(program: &mut Program, call: &Failure, entry: &Failure, last: &Failure) -> Objection {
    by_other_clauses(program, call, entry).unwrap_or_else(|| {
        let known = (1..).zip(&call.values).filter(|(_, value)| **value != Ty::ANY);
        let known: Vec<_> = known.map(|(n, &value)| format!("argument {n} is {}", brief(program, value))).collect();
        let when =
            if known.is_empty() { "whatever it is given".into() } else { format!("when {}", known.join(" and ")) };
        Objection {
            rejected: None,
            loc: last.loc,
            message: format!("{} is raised {when}", brief(program, last.values[0])),
        }
    })
}

/// Where a last clause such as `in(X, Q) -> erlang:error(badarg, [X, Q])` raises it, those above say what is wanted.
fn by_other_clauses(program: &mut Program, call: &Failure, entry: &Failure) -> Option<Objection> {
    let rules = program.rules(entry.function)?;
    let op = rules.body.first()?;
    let OpKind::Case { subjects, clauses, failure: Code::FunctionClause } = &op.kind else { return None };
    let (last, others) = clauses.split_last()?;
    let takes_all = last.guard.is_none() && last.patterns.iter().all(Pattern::takes_anything);
    if !takes_all || !contains(&last.body, entry.op) || others.is_empty() || subjects.len() != call.values.len() {
        return None;
    }
    let mut env = Env::unknown(rules.variable_count());
    (0..).zip(&call.values).for_each(|(param, &value)| env.bind(param, value));
    let link = Failure {
        function: entry.function,
        op: op.id,
        loc: op.loc,
        code: Code::FunctionClause,
        values: call.values.clone(),
        cause: Cause::NoClause { after_recursion: false },
        guard: refusing_guard(&mut program.grammar, others, &call.values, &mut env),
    };
    Some(difference::no_clause(program, &link, others))
}
