//! What a function's `-spec`, or the `-callback` that it implements, says. It shows what was meant, and proves nothing.

use stt_lang::Module;

use crate::builtins::notation;
use crate::grammar::{FnId, Grammar, Ty};
use crate::pmrs::Program;

/// What the function is meant to give, if anything says so.
pub fn promised(program: &mut Program, function: FnId) -> Option<Ty> {
    let (own, signature) = (program.module_of(function).clone(), program.signature(function).clone());
    let behaviours = own.header().behaviours.iter().filter(|_| signature.exported).filter_map(|name| {
        let name = program.grammar.symbol(name);
        program.is_in_project(name).then(|| program.module_named(name))?
    });
    let modules: Vec<_> = [own.clone()].into_iter().chain(behaviours).collect();
    let promises = modules.iter().enumerate().flat_map(|(index, module)| {
        module.header().promises.iter().filter(move |promise| promise.is_callback == (index > 0))
    });
    let mut promises = promises.filter(|promise| (&promise.name, promise.arity) == (&signature.name, signature.arity));
    promises.find_map(|promise| notation::try_read(&mut program.grammar, &promise.gives, &[]))
}

/// The arguments that a function may be given.
#[derive(Clone, Copy)]
pub struct Domain {
    /// Holds them all, as tuples.
    pub arguments: Ty,
    /// It holds no others: no type in the spec was another module's, or too deep to be kept.
    pub is_exact: bool,
}

pub fn domain(grammar: &mut Grammar, module: &Module, name: &str, arity: usize) -> Domain {
    let written = module.header().domains.iter().find(|it| it.name == name && it.arity as usize == arity);
    let arguments = written.and_then(|it| notation::try_read(grammar, &it.takes, &[]));
    let is_exact = written.is_none_or(|it| arguments.is_some() && !it.takes.contains("Unknown"));
    Domain { arguments: arguments.unwrap_or(Ty::ANY), is_exact }
}
