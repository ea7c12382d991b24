//! Calls to be made in turn, whose arguments may be open in part.

use std::rc::Rc;

use stt_lang::interpret::{Fun, Interpreter, Outcome, Stop, Unknown, Value};
use stt_lang::syntax::Name;

use crate::grammar::{Grammar, Head, Ty};
use crate::limits;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Plan {
    pub(super) calls: Vec<Call>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Call {
    pub module: Name,
    pub function: Name,
    /// Any part may be [`Value::OPEN`], or what [`Plan::push`] gave for an earlier call.
    pub args: Vec<Value>,
    pub(super) binding: Binding,
    /// The [`Value::Reference`] that stands for its result: no real reference can be written in a call.
    pub(super) variable: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Binding {
    /// `R = f()`
    Whole,
    /// `{ok, R} = f()`
    Ok,
}

impl Call {
    pub fn new(module: &str, function: &str, args: Vec<Value>) -> Call {
        Call { module: module.into(), function: function.into(), args, binding: Binding::Whole, variable: 0 }
    }

    /// The call must give `{ok, R}`, and `R` is its result.
    pub fn giving_ok(self) -> Call {
        Call { binding: Binding::Ok, ..self }
    }
}

impl From<Call> for Plan {
    fn from(call: Call) -> Plan {
        Plan { calls: vec![call] }
    }
}

impl Plan {
    /// Adds a last call, and gives the value that stands for its result in later ones.
    pub fn push(&mut self, call: Call) -> Value {
        self.insert(self.calls.len(), call)
    }

    pub(super) fn insert(&mut self, at: usize, call: Call) -> Value {
        let variable = self.calls.iter().map(|call| call.variable + 1).max().unwrap_or(0);
        self.calls.insert(at, Call { variable, ..call });
        Value::Reference(variable)
    }

    /// Every part of every argument, each before its own parts.
    pub(super) fn parts(&self) -> Vec<Value> {
        let mut parts = Vec::new();
        self.rewritten(|part| {
            parts.push(part.clone());
            None
        });
        parts
    }

    /// Visits the parts in the order of [`Plan::parts`], but not the inside of one that is replaced.
    pub(super) fn rewritten(&self, mut replace: impl FnMut(&Value) -> Option<Value>) -> Plan {
        let call = |call: &Call| Call {
            args: call.args.iter().map(|arg| rewritten(arg, &mut replace)).collect(),
            ..call.clone()
        };
        Plan { calls: self.calls.iter().map(call).collect() }
    }

    /// With `instead` in the place of one of its [`Plan::parts`].
    pub(super) fn with(&self, at: usize, instead: &Value) -> Plan {
        let mut count = 0..;
        self.rewritten(|_| (count.next() == Some(at)).then(|| instead.clone()))
    }

    /// With a number of its own for each open part.
    pub(super) fn numbered(&self) -> Plan {
        let mut numbers = (0..).map(|number| Value::Unknown(Unknown::Input(number)));
        self.rewritten(|part| if matches!(part, Value::Unknown(_)) { numbers.next() } else { None })
    }

    /// With the plainest value in each open part.
    pub(super) fn closed(&self) -> Plan {
        fn close(part: &Value) -> Option<Value> {
            match (part, part.cells()) {
                (Value::Unknown(_), _) => Some(Value::Int(1)),
                (_, (elements, Value::Unknown(_))) => Some(rewritten(&Value::list(elements, Value::Nil), &mut close)),
                _ => None,
            }
        }
        self.rewritten(close)
    }

    pub(super) fn run(&self, interpreter: &mut Interpreter) -> Outcome {
        // The atoms that the interpreter makes up are the only ones worth varying.
        let is_varied = |part: &Value| match part {
            Value::Tuple(elements) => elements.iter().all(|element| matches!(element, Value::Unknown(_))),
            _ => matches!(part, Value::Int(_) | Value::Bytes(_) | Value::Map(_)) || part.is_atom("a"),
        };
        interpreter.session(|interpreter| {
            interpreter.trail().inputs.extend(self.parts().into_iter().filter(is_varied));
            let (mut results, mut last) = (Vec::<(Value, Value)>::new(), Value::Nil);
            for (at, call) in self.calls.iter().enumerate() {
                let mut result_of = |part: &Value| Some(results.iter().find(|(name, _)| name == part)?.1.clone());
                let args: Vec<_> = call.args.iter().map(|arg| rewritten(arg, &mut result_of)).collect();
                last = interpreter.call_exported(&call.module, &call.function, &args)?;
                let result = match (call.binding, last.tagged()) {
                    (Binding::Ok, Some(("ok", [result]))) => result.clone(),
                    (Binding::Ok, _) if at + 1 < self.calls.len() => return Err(Stop::Unmodelled),
                    _ => last.clone(),
                };
                results.push((Value::Reference(call.variable), result));
            }
            Ok(last)
        })
    }
}

fn rewritten(value: &Value, replace: &mut impl FnMut(&Value) -> Option<Value>) -> Value {
    replace(value).unwrap_or_else(|| match value {
        Value::Tuple(elements) => Value::tuple(elements.iter().map(|element| rewritten(element, replace))),
        Value::Cons(cell) => Value::Cons(Rc::new([rewritten(&cell[0], replace), rewritten(&cell[1], replace)])),
        Value::Map(map) => Value::map(map.iter().map(|(key, held)| (key.clone(), rewritten(held, replace)))),
        Value::Fun(fun) => match &**fun {
            Fun::Constant { arity, result } => {
                Value::Fun(Rc::new(Fun::Constant { arity: *arity, result: rewritten(result, replace) }))
            }
            Fun::Named { .. } => value.clone(),
        },
        _ => value.clone(),
    })
}

/// Whether a value that a run suggests can be written in a call. The caller's pid can, as `self()`.
pub(super) fn is_writable(value: &Value) -> bool {
    let is_foreign = |part: &Value| {
        matches!(part, Value::Closure(..) | Value::Reference(_) | Value::Pid(1..) | Value::Unknown(Unknown::Hidden))
    };
    value.parts().take(limits::REPRODUCER_PARTS).all(|part| !is_foreign(part))
        && value.parts().nth(limits::REPRODUCER_PARTS).is_none()
}

/// What all the trees of a grammar have in common, as an argument that is open elsewhere.
pub fn partly_known(grammar: &Grammar, ty: Ty) -> Value {
    fn known(grammar: &Grammar, ty: Ty, parts: &mut std::ops::Range<usize>) -> Option<Value> {
        let (only, _) = (grammar.only(ty)?, parts.next()?);
        let kids = only.kids.iter().map(|&kid| known(grammar, kid, parts).unwrap_or(Value::OPEN));
        match only.head {
            Head::Atom(name) => Some(Value::atom(grammar.name(name))),
            Head::Nil => Some(Value::Nil),
            Head::Tuple { .. } => Some(Value::tuple(kids)),
            Head::Cons => Some(Value::Cons(Rc::new(kids.collect::<Vec<_>>().try_into().ok()?))),
            _ => grammar.as_int(ty).map(Value::Int),
        }
    }
    known(grammar, ty, &mut (0..limits::REPRODUCER_PARTS)).unwrap_or(Value::OPEN)
}
