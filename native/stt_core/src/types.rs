//! Success types: what a function may be given if it is to return, and what it then gives.

use std::sync::Arc;

use stt_lang::Module;

use crate::carta::{Automaton, join_neighbours};
use crate::elixir::Syntax;
use crate::eval::Evaluator;
use crate::grammar::{FnId, Printer, Ty, Tys};
use crate::pmrs::{Library, Program};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SuccessType {
    pub function: String,
    pub arity: u32,
    /// All that follows the function's name, such as `(list()) -> T, where T = {zero} | {succ, T}`.
    pub text: String,
}

/// The success type of each function that is written in the module.
pub fn success_types(module: &Arc<Module>, library: &dyn Library) -> Vec<SuccessType> {
    let (mut evaluator, mut automaton) = (Evaluator::new(Program::new(module, library)), Automaton::patient());
    let functions = (0..).map(FnId).zip(module.signatures());
    let written = functions.filter(|(_, signature)| signature.lifted_from.is_none() && signature.name != "module_info");
    let types = written.map(|(function, signature)| {
        let everywhere = |result| vec![(Tys::from_elem(Ty::ANY, signature.arity as usize), result)];
        let clauses = match evaluator.guarded(function, |evaluator| clauses(evaluator, &mut automaton, function)) {
            Some(clauses) if clauses.is_empty() => everywhere(Ty::EMPTY),
            Some(clauses) => clauses,
            None => everywhere(Ty::ANY),
        };
        let mut printer = Printer::new(&evaluator.program.grammar, &module.header().records, None);
        let mut show = |(args, result): &(Tys, Ty)| {
            let args: Vec<_> = args.iter().map(|&arg| printer.show(arg)).collect();
            format!("({}) -> {}", args.join(", "), printer.show(*result))
        };
        let text = clauses.iter().map(&mut show).collect::<Vec<_>>().join("; ") + &printer.definitions();
        let text = Syntax::of(module).ty(text);
        SuccessType { function: signature.name.to_string(), arity: signature.arity, text }
    });
    types.collect()
}

fn clauses(evaluator: &mut Evaluator, automaton: &mut Automaton, function: FnId) -> Vec<(Tys, Ty)> {
    let rows = automaton.accepted(&mut evaluator.program, function, Ty::ANY);
    let rows = join_neighbours(&mut evaluator.program.grammar, &rows);
    let clauses = rows.into_iter().map(|row| {
        let result = evaluator.call(function, &row).values();
        (row, result)
    });
    clauses.filter(|&(_, result)| result != Ty::EMPTY).collect()
}
