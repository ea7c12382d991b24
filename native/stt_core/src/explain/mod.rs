//! From a proof to a finding: a headline, and a trace from the value to its rejection.

mod argument;
mod contrast;
mod difference;
mod doomed;
pub mod paths;
mod refusal;
pub mod reproduce;
pub mod why;

pub use difference::needs;

use stt_lang::Module;
use stt_lang::syntax::Loc;

use crate::builtins::Reason;
use crate::check::{Claim, Proof};
use crate::elixir::Syntax;
use crate::eval::outcome::{Cause, Failure};
use crate::grammar::{FnId, Head, Printer, Ty};
use crate::otp::{named_calls, spelling};
use crate::pmrs::Program;
use crate::pmrs::rules::{Op, OpKind, Term};
use crate::{Blame, Code, Finding, Place, Step, limits};

pub fn finding(program: &mut Program, proof: &Proof) -> Finding {
    match &proof.claim {
        Claim::Fails(failure) => Finding { code: proof.code, ..of_failure(program, failure) },
        Claim::Doomed(doomed) => doomed::finding(program, proof, doomed),
    }
}

/// The function of another module whose result, or whose refusal of its arguments, the proof rests on.
pub fn blame(program: &mut Program, proof: &Proof) -> Option<Blame> {
    let rules = program.rules(proof.function)?;
    let op = rules.op(proof.op);
    let givers = op.terms().into_iter().filter_map(|operand| match *operand {
        Term::Var(var) => Some(argument::giver(&rules, var)?.op),
        _ => None,
    });
    let call = [op].into_iter().chain(givers).find(|call| matches!(call.kind, OpKind::Remote { .. }))?;
    let module = call.named(&program.grammar)?.module.to_owned();
    Some(Blame { place: place(program, proof.function, proof.loc), module, callee: callee(program, call)? })
}

fn of_failure(program: &mut Program, failure: &Failure) -> Finding {
    let Rejection { rejected, steps } = rejection(program, failure);
    let mut trace = argument::steps(program, failure, rejected);
    trace.extend(steps);
    let message = headline(program, failure);
    finding_at(program, failure.function, failure.loc, failure.code, message, trace)
}

pub fn finding_at(
    program: &Program,
    function: FnId,
    loc: Loc,
    code: Code,
    message: String,
    trace: Vec<Step>,
) -> Finding {
    let (place, module) = (place(program, function, loc), program.module_of(function).header().name.to_string());
    let (function, arity) = program.owner(function);
    Finding { place, code, module, function, arity, message, trace, reproducer: None, note: None }
}

const REPORTS_FAILURE: &str = "the value reports a failure, and the crash on it may be meant";

fn warning_because(doubt: &str) -> String {
    format!("this is only a warning, because {doubt}")
}

/// Code that the compiler made is placed at its function.
pub fn place(program: &Program, function: FnId, loc: Loc) -> Place {
    let loc = if loc.is_written() { loc } else { program.signature(function).loc };
    let file = program.module_of(function).header().files.get(loc.file as usize).cloned().unwrap_or_default();
    Place { file, line: loc.line, column: loc.column }
}

pub fn step(program: &Program, function: FnId, loc: Loc, message: String) -> Step {
    Step { place: place(program, function, loc), message }
}

/// `f/1`, `lists:map/2`, or `a fun in f/1`.
pub fn name(program: &Program, function: FnId) -> String {
    let (name, arity) = program.owner(function);
    let prefix = if program.signature(function).lifted_from.is_some() { "a fun in " } else { "" };
    let module = (!program.is_own(function)).then(|| program.module_of(function).header().name.as_str());
    format!("{prefix}{}", Syntax::of(program.own_module()).function(module, &name, arity as usize))
}

/// With all its levels.
fn in_full(program: &Program, ty: Ty) -> String {
    let mut printer = Printer::new(&program.grammar, &program.own_module().header().records, None);
    Syntax::of(program.own_module()).ty(printer.show(ty) + &printer.definitions())
}

/// As many levels of the type as can be read at a glance. Alternatives among the lists inside a list cannot.
pub fn brief(program: &Program, ty: Ty) -> String {
    deepest_text(program, ty, |text| !["| (", "([", "[[_ |"].iter().any(|tangle| text.contains(tangle)))
}

/// As many levels of the type as fit in a message and are clear, with the checked module's records by name.
fn deepest_text(program: &Program, ty: Ty, is_clear: fn(&str) -> bool) -> String {
    let records = &program.own_module().header().records;
    let show = |depth| Printer::new(&program.grammar, records, Some(depth)).with_plain_lists().show(ty);
    // A cycle would only repeat itself; a list's is written `list(...)`.
    let is_list = program.grammar.productions(ty).iter().any(|production| production.head == Head::Cons);
    let deepest = if program.grammar.is_on_cycle(ty) && !is_list { 1 } else { limits::MESSAGE_DEPTH };
    let fitting = (2..=deepest).rev().map(show).find(|text| text.len() <= limits::MESSAGE_TYPE_BYTES && is_clear(text));
    Syntax::of(program.own_module()).ty(fitting.unwrap_or_else(|| show(1)))
}

pub struct Rejection {
    /// The part of a value that is at fault, if it can be singled out.
    rejected: Option<Ty>,
    /// From the first link of the failure down to where the error is raised.
    pub steps: Vec<Step>,
}

/// What one operation has against the values that it is given.
struct Objection {
    rejected: Option<Ty>,
    loc: Loc,
    message: String,
}

pub fn rejection(program: &mut Program, failure: &Failure) -> Rejection {
    let links: Vec<_> = failure.chain().collect();
    let last = links[links.len() - 1];
    let mut steps = Vec::new();
    for pair in links.windows(2).skip(1).filter(|pair| program.is_own(pair[0].function) && pair[0].loc.is_written()) {
        if program.signature(pair[1].function).lifted_from.is_none() {
            let message = format!("it is passed to {} here", name(program, pair[1].function));
            steps.push(step(program, pair[0].function, pair[0].loc, message));
        }
    }
    let mut seen = rustc_hash::FxHashSet::default();
    steps.retain(|step| seen.insert((step.place.file.clone(), step.place.line)));
    steps.drain(..steps.len().saturating_sub(limits::TRACE_CALLS));
    // A refusal is often raised by a helper, whose name says nothing to the caller.
    let entry = failure.refusal(program).unwrap_or(last);
    let call = links.windows(2).find(|pair| std::ptr::eq(pair[1], entry)).map(|pair| pair[0]);
    let Objection { rejected, loc, mut message } = match call {
        Some(call) if matches!(last.cause, Cause::Refused) => {
            Objection { loc: last.loc, ..refusal::objection(program, call, entry, last) }
        }
        _ => objection(program, last),
    };
    if !program.is_own(last.function) {
        message = format!("in {}, {message}", name(program, entry.function));
    }
    let loc = [loc, last.loc].into_iter().find(|loc| loc.is_written());
    steps.push(match loc {
        Some(loc) => step(program, last.function, loc, message),
        None => step(program, failure.function, failure.loc, message),
    });
    Rejection { rejected, steps }
}

fn objection(program: &mut Program, link: &Failure) -> Objection {
    let rules = program.rules(link.function);
    let op = rules.as_ref().map(|rules| rules.op(link.op));
    let (rejected, message) = match (&link.cause, op.map(|op| &op.kind)) {
        (Cause::NoClause { .. }, _) if is_in_protocol(program, link.function) => {
            let given = link.values[0];
            (Some(given), format!("the protocol is not implemented for {}", brief(program, given)))
        }
        _ if op.is_some_and(is_unbuildable_binary) => (None, "a segment's value does not fit its type or size".into()),
        (Cause::NoClause { after_recursion }, Some(OpKind::Case { clauses, .. })) => {
            let nearest = difference::no_clause(program, link, clauses);
            if *after_recursion && link.values.contains(&Ty::ANY) {
                let message = "each call recurses on a smaller value, and no clause takes the last, such as the [] that ends a list".into();
                return Objection { rejected: None, message, ..nearest };
            }
            return nearest;
        }
        (Cause::Rejected { argument, reason }, kind) => {
            let given = link.values.get(*argument).copied();
            let message = match (reason, given) {
                (&Reason::NoKey(key), _) => format!("the map has no key {}", brief(program, key)),
                (Reason::Text(text), Some(given)) if text.ends_with("is not an iolist") => {
                    format!("{text}: it is {}", deepest_text(program, given, |_| true))
                }
                (Reason::Text(text), _) => text.clone(),
                (Reason::Expected(wanted), given) => {
                    let who = match kind {
                        Some(OpKind::Builtin { builtin, .. }) if is_operator(builtin.name) => {
                            format!("`{}`", builtin.name)
                        }
                        Some(OpKind::Apply { .. }) if !program.is_own(link.function) => "the code".into(),
                        Some(OpKind::Bits(_)) => "this segment".into(),
                        Some(OpKind::Map { .. }) => "this update".into(),
                        _ => op.and_then(|op| callee(program, op)).unwrap_or("this call".into()),
                    };
                    let position =
                        if link.values.len() > 1 && !matches!(kind, Some(OpKind::Map { .. } | OpKind::Bits(_))) {
                            format!(" as argument {}", argument + 1)
                        } else {
                            String::new()
                        };
                    difference::needs(program, &format!("{who} needs"), &position, *wanted, given.unwrap_or(Ty::ANY))
                }
            };
            (given, message)
        }
        (&Cause::Undefined { module, function, arity }, _) => {
            let syntax = Syntax::of(program.own_module());
            let name = syntax.atom(program.grammar.name(module));
            let called = syntax.function(None, program.grammar.name(function), arity);
            let (lack, meant) = match program.module_named(module) {
                Some(code) => {
                    let meant = spelling::meant_function(program, module, function, arity);
                    let instead = instead_of_export(&code, syntax, program.grammar.name(function), arity);
                    (format!("{name} exports no {called}{instead}"), meant.map(|meant| syntax.function_name(&meant)))
                }
                None => {
                    let meant = spelling::near_module(program, module, function, arity);
                    (format!("there is no module {name}"), meant.map(|meant| syntax.atom(&meant)))
                }
            };
            (None, meant.map_or(lack.clone(), |meant| format!("{lack}; did you mean `{meant}`?")))
        }
        (Cause::Missed(offer), _) => {
            let (given, meant) = (brief(program, link.values[0]), brief(program, offer.shape));
            let place = place(program, offer.function, offer.loc);
            let taker = format!("{} takes {meant} on line {}", name(program, offer.function), place.line);
            let sends = if link.code == Code::ServerReply { "the reply is" } else { "this sends" };
            (Some(link.values[0]), format!("{sends} {given}, but {taker}"))
        }
        (Cause::BadMessage(text), _) => (None, text.clone()),
        (&Cause::BadStart { module, function, arity, accepted }, _) => {
            let (syntax, grammar) = (Syntax::of(program.own_module()), &program.grammar);
            let called = syntax.function(Some(grammar.name(module)), grammar.name(function), arity);
            let (given, wanted) = (brief(program, link.values[0]), brief(program, accepted));
            (None, format!("{called} gives {given}, but a supervisor accepts only {wanted}"))
        }
        (Cause::Refused, _) => (None, format!("the arguments are refused with {}", brief(program, link.values[0]))),
        _ => (None, format!("this raises {}", link.code.name())),
    };
    Objection { rejected, loc: link.loc, message }
}

/// What the module has under that name, or nothing.
fn instead_of_export(module: &Module, syntax: Syntax, function: &str, arity: usize) -> String {
    let namesakes = || module.signatures().iter().filter(|it| it.name == function && it.lifted_from.is_none());
    let mut arities: Vec<_> = namesakes().filter(|it| it.exported).map(|it| it.arity as usize).collect();
    arities.sort_unstable();
    let others: Vec<_> = arities.into_iter().map(|arity| syntax.function(None, function, arity)).collect();
    if namesakes().any(|it| it.arity as usize == arity) {
        ", though it has a private one".into()
    } else if others.is_empty() {
        String::new()
    } else {
        format!(", only {}", others.join(" and "))
    }
}

/// The compiler leaves only an error of `<<x>>`, and no clause of a function or case whose body that is.
fn is_unbuildable_binary(op: &Op) -> bool {
    match &op.kind {
        OpKind::Case { clauses, failure, .. } => clauses.is_empty() && *failure == Code::Badarg,
        kind => matches!(kind, OpKind::Fail(Code::Badarg)),
    }
}

/// Elixir's loader gives each function of a protocol a guard for the kinds of value that it is implemented for.
fn is_in_protocol(program: &Program, function: FnId) -> bool {
    program.find_local(function, "__protocol__", 1).is_some() && !program.signature(function).name.starts_with("__")
}

fn is_operator(name: &str) -> bool {
    !name.starts_with(|c: char| c.is_ascii_lowercase())
        || ["div", "rem", "band", "bor", "bxor", "bsl", "bsr", "bnot", "and", "or", "xor", "not"].contains(&name)
}

/// The function that the operation names, if it is a written one.
fn callee(program: &Program, op: &Op) -> Option<String> {
    let syntax = Syntax::of(program.own_module());
    match &op.kind {
        OpKind::Call { function, .. } if program.signature(*function).lifted_from.is_none() => {
            Some(name(program, *function))
        }
        _ => op.named(&program.grammar).map(|call| syntax.callee(call.module, call.function, call.args.len())),
    }
}

fn headline(program: &mut Program, failure: &Failure) -> String {
    let Some(rules) = program.rules(failure.function) else { return "this always fails".into() };
    let op = rules.op(failure.op);
    let called = op.named(&program.grammar).map(|call| (call.module, call.function));
    let names_a_call = called
        .is_some_and(|(module, name)| name != "apply" && named_calls::find(module, name, op.args().len()).is_some());
    let inner_arity = |inner: &Failure| program.signature(inner.function).arity;
    let target = match failure.cause {
        Cause::Inside(ref inner) => name(program, inner.function),
        Cause::Undefined { module, function, arity } | Cause::BadStart { module, function, arity, .. } => {
            let grammar = &program.grammar;
            Syntax::of(program.own_module()).function(Some(grammar.name(module)), grammar.name(function), arity)
        }
        _ => String::new(),
    };
    let text = match (&op.kind, &failure.cause, failure.code) {
        _ if failure.chain().any(|link| matches!(link.cause, Cause::BadMessage(_))) => {
            "this message can never be formatted"
        }
        _ if failure.chain().any(|link| matches!(link.cause, Cause::Missed(_))) => {
            "the receiver has no clause for this message"
        }
        (_, Cause::Inside(inner), code) if matches!(called, Some(("gen_server" | "gen_statem", _))) => {
            let is_state = called.is_some_and(|(module, _)| module == "gen_statem") && inner_arity(inner) == 3;
            let who = if is_state { "every state".into() } else { name(program, inner.function) };
            let what = if code == Code::ServerInit { "start argument" } else { "request" };
            return format!("{who} always fails on this {what}");
        }
        (_, Cause::Inside(_) | Cause::Undefined { .. }, _)
            if names_a_call && callee(program, op).as_ref() != Some(&target) =>
        {
            let caller = callee(program, op).unwrap_or_default();
            return format!("{caller} is told to call {target}, and that call always fails");
        }
        (
            OpKind::Value(_) | OpKind::Map { .. },
            Cause::Inside(_) | Cause::Undefined { .. } | Cause::BadStart { .. },
            _,
        ) => return format!("the supervisor can never start this child with {target}"),
        (OpKind::Builtin { builtin, .. }, ..) if is_operator(builtin.name) => {
            return format!("this `{}` always fails", builtin.name);
        }
        (OpKind::Builtin { builtin, .. }, ..) if Syntax::of(program.own_module()).is_field_access(builtin.name) => {
            "this field access always fails"
        }
        (OpKind::Call { function, .. }, ..) if program.signature(*function).lifted_from.is_some() => {
            "this expression always fails"
        }
        (OpKind::Call { .. } | OpKind::Builtin { .. } | OpKind::Remote { .. } | OpKind::Apply { .. }, ..) => {
            let to = callee(program, op).map_or(String::new(), |callee| format!(" to {callee}"));
            return format!("this call{to} always fails");
        }
        (OpKind::Bits(_), ..) => "this binary can never be built",
        (OpKind::Map { .. }, ..) | (_, _, Code::Badmap) => "this map update always fails",
        _ if is_unbuildable_binary(op) => "this binary can never be built",
        (_, _, Code::Badmatch) => "this match always fails",
        (_, _, Code::FunctionClause) => "no clause of this function matches what it is given",
        (_, _, Code::CaseClause) => "no clause of this case ever matches",
        (_, _, Code::IfClause) => "no guard of this if ever holds",
        (_, _, Code::TryClause) => "no clause of this try ever matches",
        (_, _, Code::ElseClause) => "no clause of this else ever matches",
        (_, _, Code::Badrecord) => "this value is never the record that it is used as",
        (_, _, Code::BadGenerator) => "this generator is given the wrong kind of value to draw from",
        (_, _, Code::BadFilter) => "this filter never gives a boolean",
        _ => "this expression always fails",
    };
    text.into()
}
