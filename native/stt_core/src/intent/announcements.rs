//! Tests that name the function which they are about to crash, so that its report stays out of the log.
//!
//! ```erlang
//! log_filter:ignore(shop, pay, 2), shop:pay(closed, 1)
//! ```

use crate::eval::outcome::Failure;
use crate::pmrs::rules::{Op, Term};
use crate::pmrs::{Program, Topic};

/// Whether an earlier call, made for its effect, is given just the module, name and arity of the function that fails.
pub fn is_announced(program: &mut Program, failure: &Failure) -> bool {
    let is_test = program.is_listed(Topic::Tests, &program.own_module().header().name);
    let Some(rules) = program.rules(failure.function).filter(|_| is_test) else { return false };
    let last = failure.chain().last().unwrap_or(failure).function;
    let (module, (name, arity)) = (program.module_of(last).header().name.clone(), program.owner(last));
    let grammar = &mut program.grammar;
    let names = [grammar.atom(&module), grammar.atom(&name), grammar.int(arity.into())];
    let announces = |op: &Op| {
        let args = op.args();
        op.binds.is_empty()
            && args.len() == names.len()
            && args.iter().zip(names).all(|(arg, name)| matches!(*arg, Term::Const(given) if given == name))
    };
    rules.enclosing(failure.op).iter().flat_map(|level| level.before).any(announces)
}
