//! From a call site to what it calls: functions, funs, built-ins and `apply`.

use super::calls::Manner;
use super::outcome::{Cause, Failure, Outcome};
use super::pass::{Branches, Pass, narrow_all};
use super::{Evaluator, Reached, dictionary, messages};
use crate::builtins::{self, Builtin, Reason};
use crate::grammar::{FnId, Head, Sym, Ty};
use crate::otp::probes::{self, Spelling};
use crate::otp::{exceptions, named_calls, optional, spelling};
use crate::pmrs::rules::{Op, Target, Term};
use crate::pmrs::{At, Position, term, terms};
use crate::{Code, carta, limits};

/// What a call of `M:F` comes to.
pub(super) struct Dispatched {
    pub outcome: Outcome,
    /// The one function whose code was followed.
    callee: Option<FnId>,
}

impl From<Outcome> for Dispatched {
    fn from(outcome: Outcome) -> Self {
        Dispatched { outcome, callee: None }
    }
}

impl Evaluator<'_> {
    pub(super) fn call_at(&mut self, pass: &Pass, op: &Op, function: FnId, args: &[Ty], manner: Manner) -> Outcome {
        match self.call_from(function, args, manner, pass.usage) {
            Outcome::Fails(inner) => pass.fails(op, inner.code, args, Cause::Inside(inner)),
            Outcome::Harms(inner, values) => {
                Outcome::Harms(Failure::new(pass.rules.function, op, inner.code, args, Cause::Inside(inner)), values)
            }
            returns @ Outcome::Returns(_) if pass.record.is_some() => {
                returns.after(self.wrapped_message(pass, op, function, args))
            }
            outcome => outcome,
        }
    }

    /// After a call has returned, its arguments are among those that the function's automaton accepts.
    pub(super) fn narrow_by_call(
        &mut self,
        pass: &mut Pass,
        op: &Op,
        function: FnId,
        args: &[Term],
        outcome: Outcome,
        position: Position,
    ) -> Outcome {
        if let Some(record) = &mut pass.record {
            record.sites[op.id as usize].call =
                Some(Reached { function, args: terms(&mut self.program.grammar, args, &pass.env) });
        }
        if position == Position::Inner
            && outcome.values() != Ty::EMPTY
            && self.calls.frames().is_empty()
            && args.iter().any(|arg| pass.rules.is_read_after(op, arg))
        {
            let rows = self.automaton.accepted(&mut self.program, function, Ty::ANY);
            let grammar = &mut self.program.grammar;
            let values = terms(grammar, args, &pass.env);
            let fit: Vec<_> = rows.iter().filter(|row| carta::fits(grammar, row, &values)).collect();
            let columns: Vec<_> = (0..args.len()).map(|i| grammar.union_all(fit.iter().map(|row| row[i]))).collect();
            narrow_all(grammar, args, &columns, &mut pass.env);
        }
        outcome
    }

    pub(super) fn builtin(&mut self, pass: &Pass, op: &Op, builtin: &Builtin, args: &[Ty]) -> Outcome {
        let grammar = &mut self.program.grammar;
        let values = match builtin.apply(grammar, args) {
            Ok(Ty::ANY) if matches!((builtin.module, builtin.name), ("erlang", "put" | "erase")) => {
                dictionary::old_value(grammar, pass, op).unwrap_or(Ty::ANY)
            }
            Ok(values) => values,
            Err(why) => {
                return pass.fails(op, why.code, args, Cause::Rejected { argument: why.argument, reason: why.reason });
            }
        };
        let values = match (builtin.module, builtin.name, args) {
            ("erlang", "get" | "erase", &[key]) if self.believes_unset(pass.rules.function, key) => {
                self.program.grammar.atom("undefined")
            }
            _ => values,
        };
        let harm = match named_calls::find(builtin.module, builtin.name, args.len()) {
            Some(named) => self.detached_failure(pass, op, named, args),
            None if builtin.logs() => messages::fault(&mut self.program, pass.rules.function, op, builtin, args),
            None => match (builtin.module, builtin.name, args) {
                ("erlang", "!" | "send", &[_, message, ..])
                | ("erlang", "send_after", &[_, _, message, ..])
                | ("timer", "send_after" | "send_interval", &[.., message]) => self.believed_message(pass, op, message),
                _ => None,
            },
        };
        Outcome::returning(values).after(harm)
    }

    /// What a module raises is its own choice. To its callers, an error that copies the runtime's is like a built-in's.
    pub(super) fn refusal(&mut self, pass: &Pass, op: &Op, reason: &Term) -> Outcome {
        let is_own = self.program.is_own(pass.rules.function);
        let grammar = &mut self.program.grammar;
        let reason = term(grammar, reason, &pass.env);
        let tag = grammar.only(reason).filter(|_| !is_own).and_then(|only| only.head.tag());
        let codes = [Code::Badarg, Code::Badkey, Code::Badmap];
        match tag.and_then(|tag| codes.into_iter().find(|code| grammar.name(tag) == code.name())) {
            Some(code) => pass.fails(op, code, &[reason], Cause::Refused),
            None => Outcome::Leaves,
        }
    }

    pub(super) fn remote_call(
        &mut self,
        pass: &mut Pass,
        op: &Op,
        names: [&Term; 2],
        args: &[Term],
        position: Position,
    ) -> Outcome {
        let grammar = &mut self.program.grammar;
        let (names, values) = (names.map(|name| term(grammar, name, &pass.env)), terms(grammar, args, &pass.env));
        let Dispatched { outcome, callee } = self.remote(pass, op, names, &values);
        match callee {
            Some(function) => self.narrow_by_call(pass, op, function, args, outcome, position),
            None => outcome,
        }
    }

    fn remote(&mut self, pass: &Pass, op: &Op, names: [Ty; 2], args: &[Ty]) -> Dispatched {
        let grammar = &mut self.program.grammar;
        if let Some(argument) = names.iter().position(|&name| !grammar.overlaps(name, Ty::ATOM))
            // Code compiled with `tuple_calls` takes a tuple for a module.
            && !grammar.overlaps(names[0], Ty::TUPLE)
        {
            let cause = Cause::Rejected { argument, reason: Reason::Expected(Ty::ATOM) };
            return pass.fails(op, Code::Badarg, &names, cause).into();
        }
        if let [Some(module), Some(function)] = names.map(|name| grammar.as_atom(name)) {
            return self.named(pass, op, module, function, args);
        }
        let atoms =
            |ty| grammar.productions(ty).iter().map(|it| it.head.tag().filter(|_| it.kids.is_empty())).collect();
        match names.map::<_, Option<Vec<Sym>>>(atoms) {
            [Some(modules), Some(functions)] if modules.len() * functions.len() <= limits::CALL_TARGETS => {
                let mut branches = Branches::default();
                for &module in &modules {
                    functions
                        .iter()
                        .for_each(|&function| branches.add(self.named(pass, op, module, function, args).outcome));
                }
                branches.best(&mut self.program.grammar).into()
            }
            _ => self.unknown_call(pass, args).into(),
        }
    }

    pub(super) fn named(&mut self, pass: &Pass, op: &Op, module: Sym, function: Sym, args: &[Ty]) -> Dispatched {
        let target = self.program.resolve(module, function, args.len());
        let (module_name, name) = (self.program.grammar.name(module), self.program.grammar.name(function));
        // A built-in looks itself up, also where it is called without coming here.
        let is_looked_up = !matches!(target, Target::Builtin(_)) && !self.program.is_unknown(module);
        let named = named_calls::find(module_name, name, args.len()).filter(|_| is_looked_up);
        let bound = builtins::bound(module_name, name, args.len()).filter(|_| is_looked_up);
        if let Some(outcome) = named.and_then(|named| self.awaited_call(pass, op, named, args)) {
            return outcome.into();
        }
        let Dispatched { mut outcome, callee } = self.resolved(pass, op, module, function, args);
        if let Some(promised) = self.believed_result(pass, op, [module, function], args.len(), outcome.values()) {
            outcome = outcome.giving(promised);
        }
        if let Some(Ok(most)) = bound.map(|bound| bound.apply(&mut self.program.grammar, args)) {
            let values = self.program.grammar.meet(outcome.values(), most);
            outcome = outcome.giving(values);
        }
        Dispatched {
            outcome: outcome.after(named.and_then(|named| self.detached_failure(pass, op, named, args))),
            callee,
        }
    }

    fn resolved(&mut self, pass: &Pass, op: &Op, module: Sym, function: Sym, args: &[Ty]) -> Dispatched {
        let grammar = &self.program.grammar;
        let name = grammar.name(function).clone();
        let special = match (grammar.name(module).as_str(), name.as_str(), args) {
            ("erlang", "apply", &[.., list]) if grammar.fixed_list(list).is_none() => {
                Some(self.unknown_call(pass, args))
            }
            ("erlang", "apply", &[fun, list]) => grammar.fixed_list(list).map(|args| self.apply(pass, op, fun, &args)),
            ("erlang", "apply", &[module, function, list]) => {
                grammar.fixed_list(list).map(|args| self.remote(pass, op, [module, function], &args).outcome)
            }
            ("erlang", "raise", &[class, _, trace]) => {
                exceptions::raise_raises(&mut self.program.grammar, class, trace).then_some(Outcome::Leaves)
            }
            ("gen_server" | "gen_statem", name, _) if !self.program.is_unknown(module) => {
                self.server_call(pass, op, name, args)
            }
            _ => None,
        };
        let outcome = match (special, self.program.resolve(module, function, args.len())) {
            (Some(outcome), _) => outcome,
            (_, Target::Function(callee)) => {
                let outcome = self.call_at(pass, op, callee, args, Manner::INDIRECT);
                // A function that refuses everything is there to raise.
                let is_refused =
                    outcome.failure_at(op.id).is_some_and(|failure| failure.refusal(&self.program).is_some());
                let is_meant = is_refused && self.program.outline(callee) == Ty::EMPTY;
                return Dispatched { outcome: if is_meant { Outcome::Leaves } else { outcome }, callee: Some(callee) };
            }
            (_, Target::Builtin(builtin)) => self.builtin(pass, op, builtin, args),
            (_, Target::Raise) => Outcome::Leaves,
            (_, Target::Undefined(..)) => {
                let meant = spelling::meant_function(&mut self.program, module, function, args.len());
                self.undefined(pass, op, module, function, args, meant.map_or(Spelling::MayBeReal, |_| Spelling::Slip))
            }
            (_, Target::Unknown) => self.unseen(pass, op, module, function, args),
        };
        outcome.into()
    }

    /// A call of a native function, or of a module that is missing or replaced.
    fn unseen(&mut self, pass: &Pass, op: &Op, module: Sym, function: Sym, args: &[Ty]) -> Outcome {
        let program = &mut self.program;
        let is_native = !program.is_unknown(module) && program.module_named(module).is_some();
        if is_native
            || program.grammar.name(module) == "erlang"
            || exceptions::only_observes(program.grammar.name(module))
        {
            Outcome::Returns(Ty::ANY)
        } else if program.is_own(pass.rules.function) && self.is_missing_by_mistake(pass, module, function, args.len())
        {
            // Any probe may be about an optional dependency whose name only looks like a slip.
            self.undefined(pass, op, module, function, args, Spelling::MayBeReal)
        } else {
            self.unknown_call(pass, args)
        }
    }

    fn is_missing_by_mistake(&mut self, pass: &Pass, module: Sym, function: Sym, arity: usize) -> bool {
        let meant = spelling::meant_module(&mut self.program, module, function, arity);
        meant.as_ref().is_some_and(|meant| spelling::is_misspelling(self.program.grammar.name(module), meant))
            || optional::is_surely_missing(&mut self.program, pass.rules.function, module)
            || self.believes(meant).is_some()
    }

    /// Where the code has asked first, the call is made only in a release that has the function.
    fn undefined(
        &mut self,
        pass: &Pass,
        op: &Op,
        module: Sym,
        function: Sym,
        args: &[Ty],
        spelling: Spelling,
    ) -> Outcome {
        let grammar = &self.program.grammar;
        let names = (grammar.name(module).as_str(), grammar.name(function).as_str());
        // Names that are written out are the fault of this call alone. If it ended the run, the callers would be left
        // with their other results, such as `{error, _}`, and be reported for those.
        let is_written = op.named(grammar).is_some_and(|call| (call.module, call.function) == names);
        if is_written && pass.record.is_none() {
            return Outcome::Returns(Ty::ANY);
        }
        let at = At { function: pass.rules.function, op: op.id };
        let ask = || probes::excuses_undefined(&mut self.program, at, module, spelling);
        if *self.probed.entry((at, module)).or_insert_with(ask) {
            return Outcome::Returns(Ty::ANY);
        }
        let cause = Cause::Undefined { module, function, arity: args.len() };
        let failure = Failure::new(at.function, op, Code::Undef, args, cause);
        if is_written { Outcome::Harms(failure, Ty::ANY) } else { Outcome::Fails(failure) }
    }

    pub(super) fn apply(&mut self, pass: &Pass, op: &Op, fun: Ty, args: &[Ty]) -> Outcome {
        let (mut branches, mut is_called) = (Branches::default(), false);
        for production in self.program.grammar.productions(fun).iter() {
            let outcome = match production.head {
                head if head.fun_arity().is_some_and(|arity| arity as usize != args.len()) => continue,
                Head::Any | Head::AnyFun(_) => return self.unknown_call(pass, args),
                Head::Closure { function, .. } => {
                    self.call_at(pass, op, function, &[&production.kids, args].concat(), Manner::INDIRECT)
                }
                Head::ExternalFun { module, function, .. } => self.named(pass, op, module, function, args).outcome,
                _ => continue,
            };
            is_called = true;
            branches.add(outcome);
        }
        let grammar = &mut self.program.grammar;
        if is_called {
            return branches.best(grammar);
        }
        let code = if grammar.overlaps(fun, Ty::FUN) { Code::Badarity } else { Code::Badfun };
        let reason = Reason::Expected(grammar.leaf(Head::AnyFun(Some(args.len() as u32))));
        pass.fails(op, code, &[fun], Cause::Rejected { argument: 0, reason })
    }
}
