//! Messages whose format does not fit its arguments, where no crash is sure: a logger goes on without the message, and a
//! wrapper prints it only at some levels.
//!
//! ```erlang
//! debug(Format, Args) -> is_verbose() andalso io:format("debug: " ++ Format, Args).
//! ```
//!
//! `debug("~p and ~p", [X])` is reported, because all that `debug/2` ever does with the two is to format them in vain.

use std::rc::Rc;

use super::outcome::{Cause, Failure};
use super::pass::Pass;
use super::{Evaluator, Mfa};
use crate::Code;
use crate::builtins::{self, Builtin};
use crate::grammar::{FnId, Ty};
use crate::pmrs::rules::{Block, Clause, Op, OpKind, PatternKind, Rules, Target, Term};
use crate::pmrs::{Program, term, terms};

/// The message is put to a use that may go well.
struct MayBeFine;

type Uses = Result<Option<Rc<Failure>>, MayBeFine>;

/// One function's handling of a message.
struct Wrapper<'r> {
    rules: &'r Rules,
    env: Vec<Ty>,
    /// Whether each variable holds the format or its arguments, or is made from them.
    carries: Vec<bool>,
    /// How many wrappers lie above it.
    depth: u32,
    first_fault: Option<Rc<Failure>>,
}

impl Evaluator<'_> {
    /// For a call of `callee` that is given a known format, with its arguments next.
    pub(super) fn wrapped_message(&mut self, pass: &Pass, op: &Op, callee: FnId, args: &[Ty]) -> Option<Rc<Failure>> {
        let inner = (0..args.len()).find_map(|format| {
            builtins::looks_like_message(&mut self.program.grammar, &args[format..]).then_some(())?;
            let carried = (0..args.len()).map(|position| position == format || position == format + 1);
            uses(&mut self.program, callee, args, carried.collect(), 0).ok()?
        })?;
        Some(Failure::new(pass.rules.function, op, Code::BadFormat, args, Cause::Inside(inner)))
    }
}

/// For a built-in that formats or logs.
pub(super) fn fault(
    program: &mut Program,
    function: FnId,
    op: &Op,
    builtin: &Builtin,
    args: &[Ty],
) -> Option<Rc<Failure>> {
    let text = builtin.message_fault(&mut program.grammar, args)?;
    Some(Failure::new(function, op, Code::BadFormat, args, Cause::BadMessage(text)))
}

fn uses(program: &mut Program, function: FnId, args: &[Ty], mut carries: Vec<bool>, depth: u32) -> Uses {
    let is_small = |rules: &Rc<Rules>| rules.is_helper() && !rules.has_unsupported;
    let rules = program.rules(function).filter(is_small).filter(|_| depth <= Rules::HELPER_DEPTH).ok_or(MayBeFine)?;
    let mut env = args.to_vec();
    env.resize(rules.variable_count(), Ty::ANY);
    carries.resize(rules.variable_count(), false);
    let mut wrapper = Wrapper { rules: &rules, env, carries, depth, first_fault: None };
    wrapper.block(program, &rules.body)?;
    Ok(wrapper.first_fault)
}

impl Wrapper<'_> {
    fn is_carrier(&self, data: &Term) -> bool {
        let mut carries = false;
        data.each_var(&mut |var| carries |= self.carries[var as usize]);
        carries
    }

    fn block(&mut self, program: &mut Program, block: &Block) -> Result<(), MayBeFine> {
        block.iter().try_for_each(|op| self.op(program, op))
    }

    fn op(&mut self, program: &mut Program, op: &Op) -> Result<(), MayBeFine> {
        let (grammar, is_used) = (&mut program.grammar, op.terms().into_iter().any(|data| self.is_carrier(data)));
        let value = match &op.kind {
            OpKind::Case { subjects, clauses, .. } => {
                return clauses.iter().try_for_each(|clause| self.clause(program, subjects, clause));
            }
            // A handler may be there for just this error, as in a test.
            OpKind::Try(_) => {
                let inside = &self.rules.ops()[op.id as usize..op.end as usize];
                let is_used = inside.iter().flat_map(|op| op.terms()).any(|data| self.is_carrier(data));
                return if is_used { Err(MayBeFine) } else { Ok(()) };
            }
            OpKind::Value(data) => term(grammar, data, &self.env),
            OpKind::Builtin { builtin, args } if builtin.name == "++" => {
                let args = terms(grammar, args, &self.env);
                builtin.apply(grammar, &args).unwrap_or(Ty::ANY)
            }
            _ if is_used => return self.hand_on(program, op),
            _ => return op.blocks().into_iter().try_for_each(|block| self.block(program, block)),
        };
        match *op.binds {
            [var] => (self.env[var as usize], self.carries[var as usize]) = (value, is_used),
            _ if is_used => return Err(MayBeFine),
            _ => {}
        }
        Ok(())
    }

    fn clause(&mut self, program: &mut Program, subjects: &[Term], clause: &Clause) -> Result<(), MayBeFine> {
        let values = terms(&mut program.grammar, subjects, &self.env);
        if values.iter().zip(&clause.patterns).any(|(&value, pattern)| !program.grammar.overlaps(value, pattern.shape))
        {
            return Ok(());
        }
        for ((subject, value), pattern) in subjects.iter().zip(values).zip(&clause.patterns) {
            let carries = self.is_carrier(subject);
            if carries && !matches!(pattern.kind, PatternKind::Shape) {
                return Err(MayBeFine);
            }
            for &var in &pattern.binds {
                (self.env[var as usize], self.carries[var as usize]) = (value, carries);
            }
        }
        self.block(program, &clause.body)
    }

    fn hand_on(&mut self, program: &mut Program, op: &Op) -> Result<(), MayBeFine> {
        let (grammar, function) = (&mut program.grammar, self.rules.function);
        let mut args = terms(grammar, op.args(), &self.env);
        let target = match &op.kind {
            OpKind::Call { function, .. } => Target::Function(*function),
            OpKind::Builtin { builtin, .. } => Target::Builtin(builtin),
            OpKind::Remote { module, function, .. } => {
                let names = [module, function].map(|name| term(grammar, name, &self.env));
                let [Some(module), Some(function)] = names.map(|name| grammar.as_atom(name)) else {
                    return Err(MayBeFine);
                };
                if (grammar.name(module).as_str(), grammar.name(function).as_str()) == ("erlang", "apply") {
                    // The logging macros are written so.
                    let call = Mfa::of(grammar, &args).ok_or(MayBeFine)?;
                    let applied = program.resolve(call.module, call.function, call.args.len());
                    args = call.args.into();
                    if matches!(applied, Target::Builtin(_)) { applied } else { Target::Unknown }
                } else {
                    program.resolve(module, function, args.len())
                }
            }
            _ => Target::Unknown,
        };
        let found = match target {
            Target::Builtin(builtin) => Some(fault(program, function, op, builtin, &args).ok_or(MayBeFine)?),
            Target::Function(callee) => {
                let carried = op.args().iter().map(|arg| self.is_carrier(arg)).collect();
                let inner = uses(program, callee, &args, carried, self.depth + 1)?;
                inner.map(|inner| Failure::new(function, op, Code::BadFormat, &args, Cause::Inside(inner)))
            }
            _ => return Err(MayBeFine),
        };
        self.first_fault = self.first_fault.take().or(found);
        Ok(())
    }
}
