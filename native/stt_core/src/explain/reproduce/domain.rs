//! Keeps a plan's arguments within the specs of the functions that it calls.

use std::rc::Rc;

use stt_lang::Module;
use stt_lang::interpret::Value;

use super::plan::{Call, Plan};
use crate::Library;
use crate::grammar::{Grammar, Head, Production, Range, Ty};
use crate::otp::specs::{self, Domain};

pub struct Domains<'d> {
    grammar: Grammar,
    own: &'d Module,
    library: &'d dyn Library,
    known: Vec<(Call, Domain)>,
}

impl<'d> Domains<'d> {
    pub fn new(own: &'d Module, library: &'d dyn Library) -> Self {
        Domains { grammar: Grammar::default(), own, library, known: Vec::new() }
    }

    pub fn of(&mut self, call: &Call) -> Domain {
        let callee = Call::new(&call.module, &call.function, vec![Value::OPEN; call.args.len()]);
        if let Some(&(_, domain)) = self.known.iter().find(|(other, _)| *other == callee) {
            return domain;
        }
        let other = (self.own.header().name != call.module).then(|| self.library.module(&call.module));
        let module = other.as_ref().map_or(Some(self.own), Option::as_deref);
        let domain = module.map(|module| specs::domain(&mut self.grammar, module, &call.function, call.args.len()));
        let domain = domain.unwrap_or(Domain { arguments: Ty::ANY, is_exact: false });
        self.known.push((callee, domain));
        domain
    }

    /// The plan with values of the right types in its open parts. None if an argument is outside its spec.
    pub fn fitted(&mut self, plan: &Plan) -> Option<Plan> {
        let calls = plan.calls.iter().map(|call| {
            let arguments = self.of(call).arguments;
            let Value::Tuple(args) = fitted(&self.grammar, &Value::tuple(call.args.clone()), arguments)? else {
                return None;
            };
            Some(Call { args: args.to_vec(), ..call.clone() })
        });
        Some(Plan { calls: calls.collect::<Option<_>>()? })
    }
}

fn fitted(grammar: &Grammar, value: &Value, ty: Ty) -> Option<Value> {
    grammar.productions(ty).iter().find_map(|Production { head, kids }| {
        let parts = |parts: &[Value]| -> Option<Vec<_>> {
            parts.iter().zip(kids).map(|(part, &kid)| fitted(grammar, part, kid)).collect()
        };
        let fits = match (value, *head) {
            (Value::Unknown(_), Head::Tuple { .. }) => return parts(&vec![Value::OPEN; kids.len()]).map(Value::tuple),
            (Value::Tuple(all), Head::Tuple { .. }) if all.len() == kids.len() => return parts(all).map(Value::tuple),
            (Value::Cons(cell), Head::Cons) => return Some(Value::Cons(Rc::new(parts(&**cell)?.try_into().ok()?))),
            // A reference stands for an earlier call's result.
            (_, Head::Any) | (Value::Reference(_), _) => true,
            (Value::Unknown(_), head) => return plainest(grammar, head),
            (Value::Atom(name), Head::Atom(wanted)) => name == grammar.name(wanted),
            (Value::Int(number), Head::Int(range)) => range.contains(Range::exactly(*number)),
            (Value::Atom(_), Head::AnyAtom)
            | (Value::Float(_), Head::Float)
            | (Value::Tuple(_), Head::AnyTuple)
            | (Value::Nil, Head::Nil)
            | (Value::Map(_), Head::Map(_))
            | (Value::Bytes(_), Head::Bits(_))
            | (Value::Pid(_), Head::Pid(_))
            | (Value::Fun(_), Head::AnyFun(_)) => true,
            _ => false,
        };
        fits.then(|| value.clone())
    })
}

/// None if no value with this head can be written in a call.
fn plainest(grammar: &Grammar, head: Head) -> Option<Value> {
    Some(match head {
        Head::Int(range) => Value::Int(1.clamp(range.low, range.high)),
        Head::Atom(name) => Value::atom(grammar.name(name)),
        Head::AnyAtom => Value::atom("a"),
        Head::AnyTuple => Value::tuple([]),
        Head::Nil => Value::Nil,
        Head::Map(_) => Value::map([]),
        Head::Bits(_) => Value::Bytes(Rc::new([])),
        Head::Pid(_) => Value::Pid(0),
        _ => return None,
    })
}
