//! Code that asks what is installed before it calls, and so may never make a call that would be `undef`.

use crate::grammar::{FnId, Grammar, Sym, Ty};
use crate::pmrs::Program;
use crate::pmrs::rules::{Op, OpKind, Target, Term};

enum Probe {
    Of(Sym),
    /// Of the release, or of a module that is not known.
    OfAnything,
}

/// Whether a call of `module` from `caller` may depend on a probe. One in the same function may guard any call, as in
/// "the new module if it is there, else the old". One elsewhere in its module may guard the calls of what it probes.
pub fn may_guard(program: &mut Program, caller: FnId, module: Sym) -> bool {
    let written = program.owner(caller);
    program.neighbours(caller).any(|function| {
        let is_near = program.owner(function) == written;
        let Some(rules) = program.rules(function) else { return false };
        rules.ops().into_iter().any(|op| match probe(&program.grammar, op) {
            Some(Probe::Of(probed)) => is_near || probed == module,
            Some(Probe::OfAnything) => true,
            None => is_near && calls_a_probe(program, op),
        })
    })
}

/// Whether it calls another module's function that probes, and may give a boolean.
fn calls_a_probe(program: &mut Program, op: &Op) -> bool {
    let OpKind::Remote { module, function, args } = &op.kind else { return false };
    let Some((module, function)) = module.atom(&program.grammar).zip(function.atom(&program.grammar)) else {
        return false;
    };
    let Target::Function(callee) = program.resolve(module, function, args.len()) else { return false };
    let results = program.outline(callee);
    program.grammar.overlaps(results, Ty::BOOL)
        && program.rules(callee).is_some_and(|rules| {
            rules.ops().into_iter().any(|op| program.leads_to(op, |grammar, op| probe(grammar, op).is_some()))
        })
}

fn probe(grammar: &Grammar, op: &Op) -> Option<Probe> {
    let of = |module: &Term| module.atom(grammar).map_or(Probe::OfAnything, Probe::Of);
    let name = |term: &Term| term.atom(grammar).map(|symbol| grammar.name(symbol).as_str());
    match &op.kind {
        OpKind::Builtin { builtin, args } if builtin.name == "function_exported" => Some(of(&args[0])),
        OpKind::Remote { module, function, args } => match (name(module), name(function)?, &**args) {
            (_, "module_info", _) => Some(of(module)),
            (Some("code"), "ensure_loaded" | "is_loaded" | "which" | "load_file", [module]) => Some(of(module)),
            (Some("erlang"), "module_loaded" | "is_builtin", [module, ..]) => Some(of(module)),
            (Some("erlang"), "system_info", [item]) => {
                matches!(name(item), None | Some("otp_release" | "version")).then_some(Probe::OfAnything)
            }
            (Some("application"), "get_key", [_, key]) => (name(key) == Some("vsn")).then_some(Probe::OfAnything),
            _ => None,
        },
        _ => None,
    }
}
