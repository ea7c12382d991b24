//! Expressions.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::builtins::Kind;
use super::trail::Spot;
use super::{Fault, Interpreter, Outcome, PARTS_PER_FUEL, Stop, Value};
use crate::syntax::{Binding, Expr, ExprKind, Literal, Loc, MapEntry, Name, Try};

/// One call in progress.
#[derive(Default)]
pub(super) struct Frame {
    pub function: usize,
    pub variables: Vec<(Name, Value)>,
    pub failed_at: Option<Loc>,
    /// What the innermost handler was given.
    caught: Option<Box<Caught>>,
    pub entered: Vec<Loc>,
}

struct Caught {
    stop: Stop,
    fault: Fault,
    at: Option<Loc>,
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

impl Interpreter<'_> {
    pub(super) fn call(&mut self, function: usize, args: &[Value]) -> Outcome {
        let code = self.function(function);
        if code.params.len() != args.len() {
            return Err(Stop::error("badarity"));
        } else if code.signature.native {
            let module = self.linker.module_of(function).header().name.clone();
            return self.primitive(&module, &code.signature.name, args).unwrap_or(Err(Stop::Unmodelled));
        }
        let is_own = self.linker.is_own(function);
        if let Some(trail) = self.trail.as_mut().filter(|_| is_own) {
            trail.called.push(function);
        }
        let mut frame = Frame { function, variables: Vec::with_capacity(args.len() + 8), ..Frame::default() };
        frame.bind_each(&code.params, args.iter().cloned());
        let outcome = self.eval(&code.body, &mut frame);
        match frame.failed_at {
            Some(loc) if outcome.is_err() => self.fault.stack.push(Spot { function, loc }),
            _ if is_own => self.survived.extend(frame.entered),
            _ => {}
        }
        self.blame(outcome, args)
    }

    pub(super) fn eval(&mut self, expr: &Expr, frame: &mut Frame) -> Outcome {
        let (is_the_place, scope) = (self.enter(expr.loc, frame), frame.variables.len());
        if is_the_place {
            self.note_literal_arguments(&expr.kind);
        }
        let outcome = self.spend(1).and_then(|()| self.step(&expr.kind, frame));
        frame.variables.truncate(scope);
        match (&outcome, &mut self.trail) {
            (Err(_), _) => _ = frame.failed_at.get_or_insert(expr.loc),
            (Ok(value), Some(trail)) if is_the_place => trail.values.push(value.clone()),
            (Ok(_), None) if self.linker.is_own(frame.function) => _ = self.returned.insert(expr.loc),
            _ => {}
        }
        outcome
    }

    /// A literal has no place of its own, so it counts as built at the call that it is given to.
    fn note_literal_arguments(&mut self, kind: &ExprKind) {
        if let ExprKind::Call { args, .. } | ExprKind::Remote { args, .. } | ExprKind::Apply { args, .. } = kind {
            let literals = args.iter().filter_map(|arg| match &arg.kind {
                ExprKind::Literal(literal) => Value::of(literal),
                _ => None,
            });
            self.trail().values.extend(literals);
        }
    }

    pub(super) fn all(&mut self, exprs: &[Expr], frame: &mut Frame) -> Result<Vec<Value>, Stop> {
        let mut values = Vec::with_capacity(exprs.len());
        for expr in exprs {
            values.push(self.eval(expr, frame)?);
        }
        Ok(values)
    }

    pub(super) fn literal(&mut self, literal: &Literal) -> Outcome {
        match literal {
            Literal::String(text) => self.spend(text.len() / PARTS_PER_FUEL)?,
            Literal::Bytes(bytes) => self.spend(bytes.len() / PARTS_PER_FUEL)?,
            _ => {}
        }
        Ok(Value::of(literal).unwrap_or(Value::HIDDEN))
    }

    fn step(&mut self, kind: &ExprKind, frame: &mut Frame) -> Outcome {
        match kind {
            ExprKind::Var(var) => {
                let found = frame.variables.iter().rev().find(|(name, _)| name == var);
                found.map(|(_, value)| value.clone()).ok_or(Stop::Unmodelled)
            }
            ExprKind::Literal(literal) => self.literal(literal),
            ExprKind::Constructor(name, fields) => Ok(Value::constructor(name, self.all(fields, frame)?)),
            ExprKind::Tuple(elements) | ExprKind::Values(elements) => Ok(Value::tuple(self.all(elements, frame)?)),
            ExprKind::List(elements, tail) => Ok(Value::list(self.all(elements, frame)?, self.eval(tail, frame)?)),
            ExprKind::Map { base, entries } => self.map(base.as_deref(), entries, frame),
            ExprKind::Closure { function, arity, captures } => {
                let index = self.linker.local(Some(frame.function), function, *arity as usize)?;
                Ok(Value::Closure(index, self.all(captures, frame)?.into()))
            }
            ExprKind::Bits(segments) => self.build_bits(segments, frame),
            ExprKind::Call { function, args } => {
                let args = self.all(args, frame)?;
                let index = self.linker.local(Some(frame.function), function, args.len())?;
                self.call(index, &args)
            }
            ExprKind::Remote { module, function, args } => {
                let (module, function) = (self.eval(module, frame)?, self.eval(function, frame)?);
                self.remote(&module, &function, args, frame)
            }
            ExprKind::Apply { fun, args } => {
                let (fun, args) = (self.eval(fun, frame)?, self.all(args, frame)?);
                self.apply(&fun, &args)
            }
            ExprKind::Let { bindings, body } => {
                bindings.iter().try_for_each(|binding| self.bind(binding, frame))?;
                self.eval(body, frame)
            }
            ExprKind::Case { subjects, clauses, failure } => {
                let values = self.all(subjects, frame)?;
                let Some(clause) = self.choose(clauses, &values, frame)? else {
                    self.note_refusal(clauses, frame.function);
                    return self.blame(Err(Stop::error(failure)), &values);
                };
                self.note_taken(clause, frame.function);
                let is_the_place = self.enter(clause.loc, frame);
                let value = self.eval(&clause.body, frame)?;
                if is_the_place {
                    self.trail().values.push(value.clone());
                }
                Ok(value)
            }
            ExprKind::Choice(alternatives) if !alternatives.is_empty() => {
                (self.choices, self.is_exact) = (self.choices + 1, false);
                self.eval(&alternatives[self.choices % alternatives.len()], frame)
            }
            ExprKind::Try(parts) => self.try_catch(parts, frame),
            ExprKind::Fail(failure) => Err(Stop::error(failure)),
            ExprKind::Raise => {
                // It also stands for waiting for ever.
                self.is_exact = false;
                Err(Stop::Raised { class: "throw".into(), reason: Value::atom("raise") })
            }
            ExprKind::Reraise => {
                let caught = frame.caught.as_ref().ok_or(Stop::Unmodelled)?;
                (self.fault, frame.failed_at) = (caught.fault.clone(), caught.at);
                Err(caught.stop.clone())
            }
            ExprKind::Unknown | ExprKind::Unsupported(_) | ExprKind::Choice(_) | ExprKind::Again => {
                Err(Stop::Unmodelled)
            }
        }
    }

    fn bind(&mut self, Binding { vars, value }: &Binding, frame: &mut Frame) -> Result<(), Stop> {
        // This is how a handler's stack trace is translated.
        let is_trace = frame.caught.is_some() && vars.len() == 1 && value.kind == ExprKind::Unknown;
        let value = if is_trace { Value::HIDDEN } else { self.eval(value, frame)? };
        frame.bind(vars, value)
    }

    fn map(&mut self, base: Option<&Expr>, entries: &[MapEntry], frame: &mut Frame) -> Outcome {
        let base = base.map(|base| self.eval(base, frame)).transpose()?.unwrap_or_else(|| Value::map([]));
        let pairs = entries.iter().map(|entry| Ok((self.eval(&entry.key, frame)?, self.eval(&entry.value, frame)?)));
        let pairs = pairs.collect::<Result<Vec<_>, Stop>>()?;
        pairs.iter().try_for_each(|(key, _)| self.key(key))?;
        Kind::Map.check(&base)?;
        let Value::Map(old) = &base else { return self.blame(Err(Stop::error("badmap")), &[base]) };
        self.spend(old.len() / PARTS_PER_FUEL)?;
        let mut map = BTreeMap::clone(old);
        for (entry, (key, value)) in entries.iter().zip(pairs) {
            if map.insert(key.clone(), value).is_none() && entry.must_exist {
                self.suggest_key(&base, &key);
                return self.blame(Err(Stop::error("badkey")), &[base, key]);
            }
        }
        Ok(Value::Map(Rc::new(map)))
    }

    fn try_catch(&mut self, parts: &Try, frame: &mut Frame) -> Outcome {
        let stop = match self.eval(&parts.body, frame) {
            Ok(value) => return frame.bind(&parts.vars, value).and_then(|()| self.eval(&parts.success, frame)),
            Err(stop) => stop,
        };
        let (class, reason) = match stop.clone() {
            Stop::Error(name) => ("error".into(), reason(&name)),
            Stop::Raised { class, reason } => (class, reason),
            _ => return Err(stop),
        };
        let caught = Caught { stop, fault: std::mem::take(&mut self.fault), at: frame.failed_at.take() };
        // This is how `catch E` is translated.
        if parts.handler.kind == ExprKind::Unknown {
            return Ok(match class.as_str() {
                "throw" => reason,
                "exit" => Value::constructor("EXIT", [reason]),
                _ => Value::constructor("EXIT", [Value::tuple([reason, Value::HIDDEN])]),
            });
        }
        frame.bind_each(&parts.exception, [Value::Atom(class), reason, Value::HIDDEN]);
        let outer = frame.caught.replace(Box::new(caught));
        let outcome = self.eval(&parts.handler, frame);
        frame.caught = outer;
        outcome
    }
}

/// What a handler is given for an error of the language.
fn reason(error: &str) -> Value {
    match error {
        "badarith" | "function_clause" | "if_clause" | "undef" | "badarg" => Value::atom(error),
        _ => Value::constructor(error, [Value::HIDDEN]),
    }
}
