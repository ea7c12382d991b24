//! Questions about one module's automata and grammars, asked with concrete values.

use std::sync::Arc;

use stt_lang::Module;
use stt_lang::interpret::Value;

use crate::carta::Automaton;
use crate::carta::inclusion::{Inclusion, inclusion};
use crate::eval::Evaluator;
use crate::grammar::{FnId, Head, Printer, Ty, Tys};
use crate::pmrs::{Library, Program};

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the module has no function {0}/{1}")]
pub struct NoSuchFunction(pub String, pub usize);

pub struct Query<'a> {
    module: Arc<Module>,
    evaluator: Evaluator<'a>,
    automaton: Automaton,
}

impl<'a> Query<'a> {
    pub fn new(module: &Arc<Module>, library: &'a dyn Library) -> Self {
        let evaluator = Evaluator::new(Program::new(module, library));
        Query { module: Arc::clone(module), evaluator, automaton: Automaton::patient() }
    }

    /// Whether the function's automaton accepts the arguments. If not, they never make it return.
    pub fn accepts(&mut self, function: &str, args: &[Value]) -> Result<bool, NoSuchFunction> {
        self.accepts_for(function, args, Ty::ANY)
    }

    /// The same for the state "the function gives `result`".
    pub fn accepts_giving(&mut self, function: &str, args: &[Value], result: &Value) -> Result<bool, NoSuchFunction> {
        let result = self.tree(result);
        self.accepts_for(function, args, result)
    }

    /// Whether the function's grammar derives the value. If not, no arguments make it return that.
    pub fn produces(&mut self, function: &str, arity: usize, value: &Value) -> Result<bool, NoSuchFunction> {
        let (outputs, tree) = (self.outputs(function, arity)?, self.tree(value));
        Ok(self.evaluator.program.grammar.overlaps(outputs, tree))
    }

    /// The paper's question: does the automaton of `consumer/1` accept every tree of `producer/arity`'s grammar? The
    /// consumer surely does not return for a counterexample, though the grammar may derive more than is produced.
    pub fn inclusion(&mut self, producer: &str, arity: usize, consumer: &str) -> Result<Inclusion, NoSuchFunction> {
        let (outputs, consumer) = (self.outputs(producer, arity)?, self.find(consumer, 1)?);
        let rows = self.automaton.accepted(&mut self.evaluator.program, consumer, Ty::ANY);
        let grammar = &mut self.evaluator.program.grammar;
        Ok(match inclusion(grammar, outputs, &rows.iter().map(|row| row[0]).collect::<Tys>()) {
            Inclusion::Holds => Inclusion::Holds,
            Inclusion::Undecided => Inclusion::Undecided,
            Inclusion::Counterexample(tree) => {
                let mut printer = Printer::new(grammar, &self.module.header().records, None);
                Inclusion::Counterexample(printer.show(tree) + &printer.definitions())
            }
        })
    }

    fn find(&self, function: &str, arity: usize) -> Result<FnId, NoSuchFunction> {
        let index = self.module.find(function, arity as u32).ok_or_else(|| NoSuchFunction(function.into(), arity))?;
        Ok(FnId(index as u32))
    }

    fn accepts_for(&mut self, function: &str, args: &[Value], result: Ty) -> Result<bool, NoSuchFunction> {
        let (function, trees) = (self.find(function, args.len())?, self.trees(args));
        let rows = self.automaton.accepted(&mut self.evaluator.program, function, result);
        let grammar = &mut self.evaluator.program.grammar;
        Ok(rows.iter().any(|row| row.iter().zip(&trees).all(|(&state, &tree)| grammar.overlaps(state, tree))))
    }

    fn outputs(&mut self, function: &str, arity: usize) -> Result<Ty, NoSuchFunction> {
        Ok(self.evaluator.call(self.find(function, arity)?, &vec![Ty::ANY; arity]).values())
    }

    fn trees(&mut self, values: &[Value]) -> Tys {
        values.iter().map(|value| self.tree(value)).collect()
    }

    fn tree(&mut self, value: &Value) -> Ty {
        let (head, kids) = match value {
            Value::Int(value) => return self.evaluator.program.grammar.int(*value),
            Value::Atom(name) => return self.evaluator.program.grammar.atom(name),
            Value::Bytes(bytes) => return self.evaluator.program.grammar.binary(bytes),
            Value::Nil => return Ty::NIL,
            Value::Float(_) => return Ty::FLOAT,
            Value::Pid(_) => return Ty::PID,
            Value::Reference(_) => return Ty::REFERENCE,
            Value::Fun(_) | Value::Unknown(_) => return Ty::ANY,
            Value::Cons(cell) => (Head::Cons, self.trees(&cell[..])),
            Value::Tuple(elements) => (Head::Tuple { arity: elements.len() as u32, tag: None }, self.trees(elements)),
            Value::Closure(function, captures) => {
                let arity = self.module.signatures()[*function].arity - captures.len() as u32;
                (Head::Closure { function: FnId(*function as u32), arity }, self.trees(captures))
            }
            Value::Map(map) => {
                let empty = self.evaluator.program.grammar.map(Vec::new(), Ty::ABSENT);
                return map.iter().fold(empty, |map, (key, value)| {
                    let (key, value) = (self.tree(key), self.tree(value));
                    self.evaluator.program.grammar.map_put(map, key, value)
                });
            }
        };
        self.evaluator.program.grammar.build(head, &kids)
    }
}
