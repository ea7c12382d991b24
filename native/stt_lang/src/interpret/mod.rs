//! The reference interpreter: the paper's big-step semantics, left to right. It is the oracle of the property tests,
//! so it shares nothing with the analysis but the syntax tree.

mod primitives;
mod value;

use std::collections::{BTreeMap, HashSet};
use std::rc::Rc;

pub use value::Value;

use crate::syntax::{Clause, Expr, ExprKind, Function, Literal, Loc, MapEntry, Name, Pattern, PatternKind, Try};
use crate::{Module, ParseError};

/// The expressions that one run may evaluate, which also bounds its stack.
const FUEL: u32 = 2_000;

/// Why an evaluation gives no value.
#[derive(Clone, Debug, PartialEq)]
pub enum Stop {
    /// The paper's `err`: an error of the language, by name.
    Error(Name),
    /// An exception that the program wrote.
    Raised {
        class: Name,
        reason: Value,
    },
    OutOfFuel,
    /// It met `?`, a float, a bitstring or a function that the interpreter does not know.
    Unmodelled,
}

impl Stop {
    fn error(name: impl ToString) -> Stop {
        Stop::Error(name.to_string().into())
    }
}

pub type Outcome = Result<Value, Stop>;

pub struct Interpreter<'m> {
    module: &'m Module,
    functions: Rc<[Function]>,
    fuel: u32,
    /// Choices take their alternatives in turn.
    choices: usize,
    /// The expressions that gave a value in some run.
    pub returned: HashSet<Loc>,
    /// The expressions and clauses that were entered by a call that then returned.
    pub survived: HashSet<Loc>,
}

/// One call in progress.
#[derive(Default)]
struct Frame {
    variables: Vec<(Name, Value)>,
    /// What the innermost handler was given.
    caught: Option<Stop>,
    entered: Vec<Loc>,
}

impl Frame {
    fn bind(&mut self, vars: &[Name], value: Value) -> Result<(), Stop> {
        match (vars, value) {
            ([], _) => {}
            ([var], value) => self.variables.push((var.clone(), value)),
            (_, Value::Tuple(values)) if values.len() == vars.len() => self.bind_each(vars, values.iter().cloned()),
            _ => return Err(Stop::Unmodelled),
        }
        Ok(())
    }

    fn bind_each(&mut self, vars: &[Name], values: impl IntoIterator<Item = Value>) {
        self.variables.extend(vars.iter().cloned().zip(values));
    }
}

impl<'m> Interpreter<'m> {
    pub fn new(module: &'m Module) -> Result<Self, ParseError> {
        let functions = (0..module.signatures().len()).map(|index| module.function(index)).collect::<Result<_, _>>()?;
        Ok(Interpreter { module, functions, fuel: 0, choices: 0, returned: HashSet::new(), survived: HashSet::new() })
    }

    pub fn run(&mut self, function: &str, args: &[Value]) -> Outcome {
        self.fuel = FUEL;
        self.call(self.find(function, args.len())?, args)
    }

    fn find(&self, function: &str, arity: usize) -> Result<usize, Stop> {
        self.module.find(function, arity as u32).ok_or_else(|| Stop::error("undef"))
    }

    fn call(&mut self, index: usize, args: &[Value]) -> Outcome {
        let (functions, mut frame) = (Rc::clone(&self.functions), Frame::default());
        let Function { signature, params, body } = &functions[index];
        if signature.native {
            return Err(Stop::Unmodelled);
        } else if params.len() != args.len() {
            return Err(Stop::error("badarity"));
        }
        frame.bind_each(params, args.iter().cloned());
        self.eval(body, &mut frame).inspect(|_| self.survived.extend(frame.entered))
    }

    fn eval(&mut self, expr: &Expr, frame: &mut Frame) -> Outcome {
        self.fuel = self.fuel.checked_sub(1).ok_or(Stop::OutOfFuel)?;
        frame.entered.push(expr.loc);
        let scope = frame.variables.len();
        let outcome = self.step(&expr.kind, frame);
        frame.variables.truncate(scope);
        outcome.inspect(|_| _ = self.returned.insert(expr.loc))
    }

    fn all(&mut self, exprs: &[Expr], frame: &mut Frame) -> Result<Vec<Value>, Stop> {
        exprs.iter().map(|expr| self.eval(expr, frame)).collect()
    }

    fn step(&mut self, kind: &ExprKind, frame: &mut Frame) -> Outcome {
        match kind {
            ExprKind::Var(var) => {
                let found = frame.variables.iter().rev().find(|(name, _)| name == var);
                found.map(|(_, value)| value.clone()).ok_or(Stop::Unmodelled)
            }
            ExprKind::Literal(literal) => Value::of(literal).ok_or(Stop::Unmodelled),
            ExprKind::Constructor(name, fields) => Ok(Value::constructor(name, self.all(fields, frame)?)),
            ExprKind::Tuple(elements) | ExprKind::Values(elements) => {
                Ok(Value::Tuple(self.all(elements, frame)?.into()))
            }
            ExprKind::List(elements, tail) => Ok(Value::list(self.all(elements, frame)?, self.eval(tail, frame)?)),
            ExprKind::Map { base, entries } => self.map(base.as_deref(), entries, frame),
            ExprKind::Closure { function, arity, captures } => {
                Ok(Value::Closure(self.find(function, *arity as usize)?, self.all(captures, frame)?.into()))
            }
            ExprKind::Call { function, args } => {
                let args = self.all(args, frame)?;
                self.call(self.find(function, args.len())?, &args)
            }
            ExprKind::Remote { module, function, args } => match (&module.kind, &function.kind) {
                (ExprKind::Literal(Literal::Atom(module)), ExprKind::Literal(Literal::Atom(name)))
                    if module == "erlang" =>
                {
                    self.primitive(name, args, frame)
                }
                _ => Err(Stop::Unmodelled),
            },
            ExprKind::Apply { fun, args } => match (self.eval(fun, frame)?, self.all(args, frame)?) {
                (Value::Closure(function, captures), args) => self.call(function, &[&captures, &args[..]].concat()),
                _ => Err(Stop::error("badfun")),
            },
            ExprKind::Let { bindings, body } => {
                for binding in bindings {
                    let value = self.eval(&binding.value, frame)?;
                    frame.bind(&binding.vars, value)?;
                }
                self.eval(body, frame)
            }
            ExprKind::Case { subjects, clauses, failure } => {
                let (values, scope) = (self.all(subjects, frame)?, frame.variables.len());
                for clause in clauses {
                    if self.takes(clause, &values, frame)? {
                        frame.entered.push(clause.loc);
                        return self.eval(&clause.body, frame);
                    }
                    frame.variables.truncate(scope);
                }
                Err(Stop::error(failure))
            }
            ExprKind::Choice(alternatives) if !alternatives.is_empty() => {
                self.choices += 1;
                self.eval(&alternatives[self.choices % alternatives.len()], frame)
            }
            ExprKind::Try(parts) => self.try_catch(parts, frame),
            ExprKind::Fail(failure) => Err(Stop::error(failure)),
            ExprKind::Raise => Err(Stop::Raised { class: "throw".into(), reason: Value::atom("raise") }),
            ExprKind::Reraise => Err(frame.caught.clone().unwrap_or(Stop::Unmodelled)),
            ExprKind::Unknown
            | ExprKind::Unsupported(_)
            | ExprKind::Bits(_)
            | ExprKind::Choice(_)
            | ExprKind::Again => Err(Stop::Unmodelled),
        }
    }

    fn primitive(&mut self, name: &str, args: &[Expr], frame: &mut Frame) -> Outcome {
        match (name, args) {
            ("andalso" | "orelse", [left, right]) => match self.eval(left, frame)? {
                value if value == (name == "orelse").into() => Ok(value),
                value if value == (name == "andalso").into() => self.eval(right, frame),
                _ => Err(Stop::error("badarg")),
            },
            _ => primitives::call(name, &self.all(args, frame)?),
        }
    }

    fn map(&mut self, base: Option<&Expr>, entries: &[MapEntry], frame: &mut Frame) -> Outcome {
        let base = base.map(|base| self.eval(base, frame)).transpose()?;
        let pairs = entries.iter().map(|entry| Ok((self.eval(&entry.key, frame)?, self.eval(&entry.value, frame)?)));
        let pairs = pairs.collect::<Result<Vec<_>, Stop>>()?;
        let mut map = match base {
            None => BTreeMap::new(),
            Some(Value::Map(map)) => Rc::unwrap_or_clone(map),
            Some(_) => return Err(Stop::error("badmap")),
        };
        for (entry, (key, value)) in entries.iter().zip(pairs) {
            if map.insert(key, value).is_none() && entry.must_exist {
                return Err(Stop::error("badkey"));
            }
        }
        Ok(Value::Map(map.into()))
    }

    fn try_catch(&mut self, parts: &Try, frame: &mut Frame) -> Outcome {
        let stop = match self.eval(&parts.body, frame) {
            Ok(value) => return frame.bind(&parts.vars, value).and_then(|()| self.eval(&parts.success, frame)),
            Err(stop) => stop,
        };
        let (class, reason) = match stop.clone() {
            Stop::Error(name) => ("error".into(), Value::Atom(name)),
            Stop::Raised { class, reason } => (class, reason),
            Stop::OutOfFuel | Stop::Unmodelled => return Err(stop),
        };
        frame.bind_each(&parts.exception, [Value::Atom(class), reason, Value::Nil]);
        let outer = frame.caught.replace(stop);
        let outcome = self.eval(&parts.handler, frame);
        frame.caught = outer;
        outcome
    }

    fn takes(&mut self, clause: &Clause, values: &[Value], frame: &mut Frame) -> Result<bool, Stop> {
        if !self.match_all(&clause.patterns, values, frame)? {
            return Ok(false);
        }
        match clause.guard.as_ref().map(|guard| self.eval(guard, frame)) {
            None => Ok(true),
            Some(Err(stop @ (Stop::OutOfFuel | Stop::Unmodelled))) => Err(stop),
            Some(outcome) => Ok(outcome == Ok(true.into())),
        }
    }

    fn match_all(&mut self, patterns: &[Pattern], values: &[Value], frame: &mut Frame) -> Result<bool, Stop> {
        let mut pairs = patterns.iter().zip(values);
        pairs.try_fold(patterns.len() == values.len(), |fits, (part, value)| {
            Ok(fits && self.matches(part, value, frame)?)
        })
    }

    fn matches(&mut self, pattern: &Pattern, value: &Value, frame: &mut Frame) -> Result<bool, Stop> {
        Ok(match (&pattern.kind, value) {
            (PatternKind::Wildcard, _) => true,
            (PatternKind::Var(var), _) => {
                frame.variables.push((var.clone(), value.clone()));
                true
            }
            (PatternKind::Alias(var, inner), _) => {
                frame.variables.push((var.clone(), value.clone()));
                self.matches(inner, value, frame)?
            }
            (PatternKind::Literal(literal), _) => Value::of(literal).as_ref() == Some(value),
            (PatternKind::Constructor(name, fields), Value::Tuple(elements)) => {
                elements.first() == Some(&Value::atom(name)) && self.match_all(fields, &elements[1..], frame)?
            }
            (PatternKind::Tuple(parts), Value::Tuple(elements)) => self.match_all(parts, elements, frame)?,
            (PatternKind::List(elements, tail), mut rest) => {
                for element in elements {
                    match rest {
                        Value::Cons(cell) if self.matches(element, &cell[0], frame)? => rest = &cell[1],
                        _ => return Ok(false),
                    }
                }
                self.matches(tail, rest, frame)?
            }
            (PatternKind::Map(entries), Value::Map(map)) => {
                for (key, part) in entries {
                    match map.get(&self.eval(key, frame)?) {
                        Some(held) if self.matches(part, held, frame)? => {}
                        _ => return Ok(false),
                    }
                }
                true
            }
            (PatternKind::Unknown(_), _) => return Err(Stop::Unmodelled),
            _ => false,
        })
    }
}
