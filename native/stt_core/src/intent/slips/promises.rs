//! What a function's `-spec`, or the `-callback` that it implements, says of one of its results.

use crate::builtins::notation;
use crate::check::replay::{Move, Way};
use crate::grammar::{FnId, Grammar, Head, Ty};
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

/// Whether the value's atom, or its kind of tuple, is one of several that are promised.
pub fn lists_among_others(grammar: &Grammar, promised: Ty, value: Ty) -> bool {
    let (forms, own) = (grammar.productions(promised), grammar.only(value).map(|only| only.head));
    forms.len() > 1
        && matches!(own, Some(Head::Tuple { .. } | Head::Atom(_)))
        && forms.iter().any(|form| Some(form.head) == own)
}

/// Whether a function that hands the value on promises it. Which caller gets it may then hang on an option or a mode.
pub fn is_promised_on_its_way(program: &mut Program, way: &Way) -> bool {
    way.hops.iter().any(|hop| {
        let Move::ReturnedBy(function) = hop.kind else { return false };
        promised(program, function).is_some_and(|promised| lists_among_others(&program.grammar, promised, way.value))
    })
}
