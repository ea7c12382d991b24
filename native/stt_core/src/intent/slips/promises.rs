//! The sign that a function's `-spec`, or the `-callback` that it implements, excludes one of its results.

use crate::builtins::notation;
use crate::grammar::{FnId, Ty};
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
