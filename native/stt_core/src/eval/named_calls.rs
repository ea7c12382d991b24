//! Calls that OTP makes for the code, as `spawn(M, F, A)` and `rpc:call(node(), M, F, A)` do.

use std::rc::Rc;

use super::Evaluator;
use super::outcome::{Cause, Failure, Outcome};
use super::pass::Pass;
use crate::grammar::{FnId, Grammar, Sym, Ty};
use crate::otp::named_calls::{Manner, NamedCall};
use crate::pmrs::Definition;
use crate::pmrs::rules::{Op, OpKind, Rules, Target, Term};

/// A call whose module, function and number of arguments are certain.
pub struct Mfa {
    pub module: Sym,
    pub function: Sym,
    pub args: Vec<Ty>,
}

impl Mfa {
    /// From the types of `M`, `F` and `A`, and perhaps more.
    pub fn of(grammar: &Grammar, parts: &[Ty]) -> Option<Mfa> {
        let &[module, function, args, ..] = parts else { return None };
        Some(Mfa {
            module: grammar.as_atom(module)?,
            function: grammar.as_atom(function)?,
            args: grammar.fixed_list(args)?,
        })
    }
}

impl Evaluator<'_> {
    /// What a function of the table gives its caller. None unless that is known from the call that it makes.
    pub(super) fn awaited_call(&mut self, pass: &Pass, op: &Op, named: NamedCall, args: &[Ty]) -> Option<Outcome> {
        let call = certain_call(&self.program.grammar, pass, op, named, args)?;
        match named.manner {
            // `apply/3` is a call like any other, even of a built-in.
            Manner::Direct if named.node.is_none() => None,
            Manner::Direct => self.call_for(pass, op, &call, args),
            Manner::Timed => {
                let outcome = self.call_for(pass, op, &call, args)?;
                let timed = self.program.grammar.tuple(&[Ty::INT, outcome.values()]);
                Some(outcome.giving(timed))
            }
            Manner::Caught => {
                let outcome = self.call_for(pass, op, &call, args)?;
                let refusal = self.program.grammar.tagged("badrpc", &[Ty::ANY]);
                // What is thrown comes back as the result.
                let may_throw = self.followed(&call).is_none_or(|callee| self.may_throw(callee));
                let results = if may_throw { Ty::ANY } else { self.program.grammar.union(outcome.values(), refusal) };
                Some(Outcome::Returns(results).after(outcome.failure_at(op.id).cloned()))
            }
            Manner::Detached => None,
        }
    }

    /// How the call always fails that a function of the table has another process make.
    pub(super) fn detached_failure(
        &mut self,
        pass: &Pass,
        op: &Op,
        named: NamedCall,
        args: &[Ty],
    ) -> Option<Rc<Failure>> {
        let call = certain_call(&self.program.grammar, pass, op, named, args)?;
        // Another process's code is no part of the caller's result, so it is not followed again for each call of this one.
        if named.manner != Manner::Detached || self.followed(&call).is_some() && pass.record.is_none() {
            return None;
        }
        self.call_for(pass, op, &call, args)?.failure_at(op.id).cloned()
    }

    /// The outcome of a call that `op` only describes, as a child spec does.
    pub fn described_call(&mut self, rules: &Rules, op: &Op, call: &Mfa) -> Option<Outcome> {
        self.call_for(&Pass::new(rules, &[], self.deadline), op, call, &[])
    }

    /// `operands` are those of `op`, among which a message looks for the value at fault.
    fn call_for(&mut self, pass: &Pass, op: &Op, call: &Mfa, operands: &[Ty]) -> Option<Outcome> {
        let link =
            |inner: Rc<Failure>| Failure::new(pass.rules.function, op, inner.code, operands, Cause::Inside(inner));
        match self.program.resolve(call.module, call.function, call.args.len()) {
            Target::Function(callee) => Some(match self.call(callee, &call.args) {
                Outcome::Fails(inner) if inner.refusal(&self.program).is_some() => Outcome::Leaves,
                Outcome::Fails(inner) => Outcome::Fails(link(inner)),
                Outcome::Harms(inner, values) => Outcome::Harms(link(inner), values),
                other => other,
            }),
            Target::Undefined(..) | Target::Unknown => {
                Some(self.named(pass, op, call.module, call.function, &call.args).outcome)
            }
            Target::Builtin(_) | Target::Raise => None,
        }
    }

    fn followed(&mut self, call: &Mfa) -> Option<FnId> {
        let Target::Function(callee) = self.program.resolve(call.module, call.function, call.args.len()) else {
            return None;
        };
        Some(callee)
    }

    /// Any fun or other module may throw, for all that is looked at here.
    fn may_throw(&mut self, function: FnId) -> bool {
        self.program.reach([function]).iter().any(|rules| {
            let leaves = |op: &&Op| matches!(op.kind, OpKind::Raise(_) | OpKind::Remote { .. } | OpKind::Apply { .. });
            rules.is_native || rules.has_unsupported || rules.ops().iter().any(leaves)
        })
    }
}

fn certain_call(grammar: &Grammar, pass: &Pass, op: &Op, named: NamedCall, args: &[Ty]) -> Option<Mfa> {
    let call = Mfa::of(grammar, &args[named.module..])?;
    let is_here = |position: usize| {
        let written = op.named(grammar).filter(|written| written.args.len() == args.len());
        let Some(&Term::Var(node)) = written.map(|written| &written.args[position]) else { return false };
        let Definition::Op(source) = pass.rules.definition(pass.rules.original(node)) else { return false };
        source.named(grammar).is_some_and(|it| (it.module, it.function, it.args.len()) == ("erlang", "node", 0))
    };
    named.node.is_none_or(is_here).then_some(call)
}
