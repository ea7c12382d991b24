//! The exceptions that failures raise, and what a handler makes of them.

use crate::Code;
use crate::grammar::{Grammar, Head, Ty};
use crate::pmrs::rules::{Block, OpKind, Try};
use crate::pmrs::terms;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Catching {
    /// The exception passes on, perhaps after some cleaning up.
    Neither,
    /// A clause takes every exception of its class.
    Everything,
    /// A clause takes this reason, and not all others.
    Names,
}

/// The atom that an error's reason is or starts with.
pub fn reason_name(code: Code) -> &'static str {
    if code == Code::BadFormat { "badarg" } else { code.name() }
}

/// The reason of an error with this code. Some are bare atoms and others carry the value, and `badarg` may be either.
pub fn reason(grammar: &mut Grammar, code: Code) -> Ty {
    let forms = [grammar.atom(reason_name(code)), grammar.tagged(reason_name(code), &[Ty::ANY])];
    grammar.union_all(forms)
}

/// What the handler does with the exception that a failure with this code raises.
pub fn catching(grammar: &mut Grammar, parts: &Try, code: Code) -> Catching {
    match code {
        // The server's crash reaches its client as `exit({Why, {gen_server, call, Args}})`.
        Code::ServerRequest | Code::ServerInit => {
            let why = grammar.tuple(&[Ty::ANY, Ty::ANY]);
            catching_of(grammar, parts, "exit", why)
        }
        Code::ServerReply => catching(grammar, parts, Code::Badmatch).max(catching(grammar, parts, Code::CaseClause)),
        _ => {
            let reason = reason(grammar, code);
            catching_of(grammar, parts, "error", reason)
        }
    }
}

/// Whether the handler may do anything with some error but pass it on, as an `after` does.
pub fn catches_an_error(grammar: &mut Grammar, parts: &Try) -> bool {
    catching_of(grammar, parts, "error", Ty::ANY) != Catching::Neither
}

fn catching_of(grammar: &mut Grammar, parts: &Try, class: &str, reason: Ty) -> Catching {
    let passes_on = |block: &Block| block.last().is_some_and(|op| matches!(op.kind, OpKind::Reraise));
    let (subjects, clauses) = match parts.handler.last().map(|op| &op.kind) {
        Some(OpKind::Case { subjects, clauses, .. }) if parts.handler.len() == 1 => (subjects, clauses),
        _ if passes_on(&parts.handler) => return Catching::Neither,
        _ => return Catching::Everything,
    };
    let mut last = parts.exception.into_iter().max().unwrap_or(0);
    subjects.iter().for_each(|subject| subject.each_var(&mut |var| last = last.max(var)));
    let mut env = vec![Ty::ANY; last as usize + 1];
    env[parts.exception[0] as usize] = grammar.atom(class);
    // No pattern can name a reference, so a clause that takes one takes any reason.
    let [given, unnameable] = [reason, Ty::REFERENCE].map(|reason| {
        env[parts.exception[1] as usize] = reason;
        terms(grammar, subjects, &env)
    });
    let handling = clauses.iter().filter(|clause| !passes_on(&clause.body)).map(|clause| {
        let mut takes = |values: &[Ty]| values.iter().zip(&clause.patterns).all(|(&v, p)| grammar.overlaps(v, p.shape));
        match (takes(&given), takes(&unnameable)) {
            (false, _) => Catching::Neither,
            (true, true) => Catching::Everything,
            (true, false) => Catching::Names,
        }
    });
    handling.max().unwrap_or(Catching::Neither)
}

/// Whether `erlang:raise/3` raises. It returns `badarg` for a class or a trace that is none, and is trusted to be given
/// real ones where nothing is known of them.
pub fn raise_raises(grammar: &mut Grammar, class: Ty, trace: Ty) -> bool {
    let classes = ["error", "exit", "throw"].map(|class| grammar.atom(class));
    let classes = grammar.union_all(classes);
    let is_list = |head| matches!(head, Head::Any | Head::Nil | Head::Cons);
    let frames = grammar.elements(trace);
    let is_frame = |head| matches!(head, Head::Any | Head::AnyTuple | Head::Tuple { arity: 3 | 4, .. });
    (class == Ty::ANY || grammar.is_subset(class, classes))
        && grammar.productions(trace).iter().all(|production| is_list(production.head))
        && grammar.productions(frames).iter().all(|production| is_frame(production.head))
}

/// The modules that write down what they are given, and never throw on it.
pub fn only_observes(module: &str) -> bool {
    ["logger", "error_logger", "io", "io_lib", "lager", "ct", "Elixir.Logger", "Elixir.IO"].contains(&module)
}
