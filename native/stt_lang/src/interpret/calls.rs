//! Calls of other modules and of funs.

use std::rc::Rc;

use super::builtins::{self, Kind};
use super::eval::Frame;
use super::{Fault, Fun, Interpreter, Outcome, Stop, Value};
use crate::syntax::Expr;

/// The most arguments that a function can take.
const ARITY: i64 = 255;

impl Interpreter<'_> {
    /// `Module:Function(Args...)`, within a [`Interpreter::session`].
    pub fn call_exported(&mut self, module: &str, function: &str, args: &[Value]) -> Outcome {
        if let Some(outcome) = self.primitive(module, function, args) {
            return outcome;
        }
        let index = self.linker.remote(module, function, args.len());
        match self.blame(index, &[Value::atom(module), Value::atom(function)]) {
            // The runtime's own module is mostly stubs.
            Ok(_) if module == "erlang" => Err(Stop::Unmodelled),
            index => self.call(index?, args),
        }
    }

    pub(super) fn remote(&mut self, module: &Value, function: &Value, args: &[Expr], frame: &mut Frame) -> Outcome {
        match (function.tagged().filter(|_| module.is_atom("erlang")), args) {
            (Some(("guard", [])), [test]) => Ok(self.holds(test, frame)?.into()),
            (Some((name @ ("andalso" | "orelse"), [])), [left, right]) => match self.eval(left, frame)? {
                value if !Kind::Boolean.check(&value)? => Err(Stop::error("badarg")),
                value if value == (name == "orelse").into() => Ok(value),
                _ => self.eval(right, frame),
            },
            _ => {
                let args = self.all(args, frame)?;
                self.call_named(module, function, &args)
            }
        }
    }

    /// Whether a guard gives `true`. An exception makes it false.
    pub(super) fn holds(&mut self, guard: &Expr, frame: &mut Frame) -> Result<bool, Stop> {
        match self.eval(guard, frame) {
            Ok(value) => Ok(Kind::Boolean.check(&value)? && value.is_atom("true")),
            Err(stop) if stop.is_exception() => {
                (self.fault, frame.failed_at) = (Fault::default(), None);
                Ok(false)
            }
            Err(stop) => Err(stop),
        }
    }

    fn call_named(&mut self, module: &Value, function: &Value, args: &[Value]) -> Outcome {
        match (module, function) {
            (Value::Atom(module), Value::Atom(function)) => self.call_exported(module, function, args),
            // No name is suggested: it could be anybody's.
            (Value::Unknown(_), _) | (_, Value::Unknown(_)) => Err(Stop::Unmodelled),
            _ => self.blame(Err(Stop::error("badarg")), &[module.clone(), function.clone()]),
        }
    }

    pub(super) fn apply(&mut self, fun: &Value, args: &[Value]) -> Outcome {
        let error = match (fun, self.arity(fun)) {
            (Value::Unknown(unknown), _) => return Err(unknown.needed([constant_fun(args.len())])),
            (_, Some(arity)) if arity != args.len() => "badarity",
            (Value::Closure(function, captures), _) => return self.call(*function, &[captures, args].concat()),
            (Value::Fun(fun), _) => match &**fun {
                Fun::Named { module, function, .. } => return self.call_exported(module, function, args),
                Fun::Constant { result, .. } => return Ok(result.clone()),
            },
            _ => "badfun",
        };
        self.blame(Err(Stop::error(error)), std::slice::from_ref(fun))
    }

    fn arity(&self, fun: &Value) -> Option<usize> {
        match fun {
            Value::Closure(function, captures) => self.linker.code(*function).params.len().checked_sub(captures.len()),
            Value::Fun(fun) => match **fun {
                Fun::Named { arity, .. } | Fun::Constant { arity, .. } => Some(arity),
            },
            _ => None,
        }
    }

    /// None unless the interpreter stands in for the function's code.
    pub(super) fn primitive(&mut self, module: &str, name: &str, args: &[Value]) -> Option<Outcome> {
        let outcome = match builtins::find(module, name, args.len()) {
            Some(builtin) => self.builtin(builtin, args),
            None => self.of_funs(module, name, args).or_else(|| self.effect(module, name, args))?,
        };
        Some(self.blame(outcome, args))
    }

    fn builtin(&mut self, builtin: &builtins::Builtin, args: &[Value]) -> Outcome {
        let mut walked = builtin.kinds.iter().zip(args).filter(|(kind, _)| kind.is_walked());
        walked.try_for_each(|(_, arg)| self.inspect(arg))?;
        let outcome = builtin.call(args);
        match (builtin.kinds, args) {
            ([Kind::Compared, Kind::Compared], [a, b]) => self.suggest_neighbours(a, b),
            ([Kind::Key, .., Kind::Map], [key, .., map]) => self.suggest_key(map, key),
            _ => {}
        }
        outcome
    }

    fn of_funs(&mut self, module: &str, name: &str, args: &[Value]) -> Option<Outcome> {
        use Value::{Atom, Int, Unknown};
        Some(match (module, name, args) {
            ("erlang", "make_fun", [Atom(module), Atom(function), Int(arity @ 0..=ARITY)]) => {
                let (module, function, arity) = (module.clone(), function.clone(), *arity as usize);
                Ok(Value::Fun(Rc::new(Fun::Named { module, function, arity })))
            }
            ("erlang", "is_function", [Unknown(unknown), Int(arity @ 0..=ARITY)]) => {
                Err(unknown.needed([constant_fun(*arity as usize), Int(1)]))
            }
            ("erlang", "is_function", [fun, Int(arity @ 0..=ARITY)]) => {
                Ok((self.arity(fun) == Some(*arity as usize)).into())
            }
            ("erlang", "apply", [fun, args]) => self.spread(args).and_then(|args| self.apply(fun, &args)),
            ("erlang", "apply", [module, function, args]) => {
                self.spread(args).and_then(|args| self.call_named(module, function, &args))
            }
            _ => return None,
        })
    }

    fn spread(&mut self, args: &Value) -> Result<Vec<Value>, Stop> {
        self.inspect(args)?;
        if Kind::List.check(args)? { Ok(args.cells().0) } else { Err(Stop::error("badarg")) }
    }
}

pub(super) fn constant_fun(arity: usize) -> Value {
    Value::Fun(Rc::new(Fun::Constant { arity, result: Value::OPEN }))
}
