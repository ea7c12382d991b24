//! Processes whose crash the code waits for, as a test does that monitors one and makes it fail.

use super::handlers::{Cover, HandlerSearch, names_error};
use crate::Code;
use crate::builtins::notation::written;
use crate::grammar::{FnId, Grammar, Head, Ty};
use crate::otp::exceptions;
use crate::otp::named_calls::{self, Manner};
use crate::pmrs::rules::{Op, Rules};
use crate::pmrs::{Program, Topic, always_raises};

/// The messages that tell of a process's end, by tag and size. The reason is their last element.
const OBITUARIES: &[(&str, u32)] = &[("DOWN", 5), ("EXIT", 3)];

pub fn is_spawn(grammar: &Grammar, op: &Op) -> bool {
    op.named(grammar)
        .is_some_and(|call| ["erlang", "proc_lib"].contains(&call.module) && call.function.starts_with("spawn"))
}

#[derive(Clone, Copy, PartialEq)]
pub enum Ending {
    AlwaysCrashes,
    MayEndWell,
}

/// For a process that `spawner` starts. One that can also end well is only covered by a handler that names the error.
pub fn of_process(search: &mut HandlerSearch, spawner: FnId, ending: Ending) -> Option<Cover> {
    let only_crashes = ending == Ending::AlwaysCrashes;
    let program = &search.evaluator.program;
    let is_test = program.is_listed(Topic::Tests, &program.own_module().header().name);
    awaited(&mut search.evaluator.program, spawner, search.first_code)
        .filter(|&cover| only_crashes || cover == Cover::Expected)
        .or((is_test && only_crashes).then_some(Cover::Nearby))
}

/// For a server that the operation starts or sends a request to.
pub fn of_server(search: &mut HandlerSearch, rules: &Rules, op: u32) -> Option<Cover> {
    let is_expected = search.code == Code::ServerInit && is_refusal_wanted(search, rules, op);
    if is_expected {
        Some(Cover::Expected)
    } else {
        awaited(&mut search.evaluator.program, rules.function, search.first_code)
    }
}

/// For an operation that has another process call `M:F(A...)`, as `spawn/3` and `rpc:call/4` do.
pub fn of_named_call(search: &mut HandlerSearch, rules: &Rules, op: u32) -> Option<Cover> {
    let call = rules.op(op).named(&search.evaluator.program.grammar)?;
    match named_calls::find(call.module, call.function, call.args.len())?.manner {
        Manner::Direct | Manner::Timed => None,
        _ if is_refusal_wanted(search, rules, op) || search.is_named_in(rules.function) => Some(Cover::Expected),
        Manner::Caught => None,
        Manner::Detached => of_process(search, rules.function, Ending::AlwaysCrashes),
    }
}

/// As in `{error, _} = gen_server:start(...)`.
fn is_refusal_wanted(search: &mut HandlerSearch, rules: &Rules, op: u32) -> bool {
    let grammar = &mut search.evaluator.program.grammar;
    let mut going_on = rules.clauses_on(rules.op(op));
    going_on.retain(|clause| !always_raises(&clause.body));
    let refused = written!("{error | badrpc, _}")(grammar);
    !going_on.is_empty()
        && (going_on.iter().all(|clause| grammar.is_subset(clause.patterns[0].shape, refused))
            || search.is_named_in(rules.function))
}

/// Whether the function, or a helper that it calls, receives the news of this crash and then goes on. A clause for
/// another reason, such as `normal`, shows that the crash is not what it is waiting for.
pub fn awaited(program: &mut Program, function: FnId, code: Code) -> Option<Cover> {
    let mut waiters = program.family(function);
    let helpers: Vec<_> = waiters
        .iter()
        .flat_map(|rules| rules.ops())
        .filter_map(|op| {
            let is_ours = op
                .named(&program.grammar)
                .is_none_or(|call| call.module != "gen_server" && program.is_listed(Topic::Checked, call.module));
            is_ours.then(|| program.callee(op))?
        })
        .collect();
    waiters.extend(helpers.into_iter().filter_map(|helper| program.rules(helper)));
    let grammar = &mut program.grammar;
    let (error, name) = (exceptions::reason(grammar, code), grammar.symbol(exceptions::reason_name(code)));
    let crash = grammar.tuple(&[error, Ty::ANY]);
    let clauses =
        waiters.iter().flat_map(|rules| rules.receiving_clauses()).filter(|clause| !always_raises(&clause.body));
    let reasons: Vec<_> = clauses
        .filter_map(|clause| {
            let shape = grammar.only(clause.patterns[0].shape)?;
            let Head::Tuple { arity, tag: Some(tag) } = shape.head else { return None };
            shape.kids.last().copied().filter(|_| OBITUARIES.contains(&(grammar.name(tag).as_str(), arity)))
        })
        .collect();
    let is_named = reasons.iter().any(|&reason| grammar.mentions(reason, name));
    let is_all = reasons.iter().all(|&reason| grammar.overlaps(reason, crash));
    match reasons.is_empty() {
        true => None,
        false if is_named || names_error(program, function, code) => Some(Cover::Expected),
        false => is_all.then_some(Cover::Watched),
    }
}
