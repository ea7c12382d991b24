//! One pass over a function's rules, with grammars for its parameters.

use std::rc::Rc;

use super::calls::Manner;
use super::outcome::{Cause, Failure, Outcome};
use super::record::{Reached, Record};
use super::{Evaluator, maps};
use crate::Code;
use crate::builtins::Reason;
use crate::fixpoint::Descent;
use crate::grammar::{Grammar, Head, Ty, Tys};
use crate::pmrs::bits::{self, BadOperand};
use crate::pmrs::matching::{Agreed, Env, children, narrow};
use crate::pmrs::rules::{Block, Exception, Op, OpKind, Rules, Term, Var};
use crate::pmrs::{At, Position, contains, term, terms};

/// Only the runs through this operation count.
#[derive(Clone, Copy)]
pub(super) struct Focus {
    pub op: u32,
    /// It gives this in place of its own value.
    pub value: Option<Ty>,
}

/// What becomes of a value. Of one that is dropped it only matters that it is given.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Usage {
    Kept,
    Dropped,
}

pub(super) struct Pass<'r> {
    pub rules: &'r Rules,
    pub env: Env,
    pub record: Option<Record>,
    pub focus: Option<Focus>,
    /// The step past which the pass gives up.
    pub deadline: u64,
    /// Of the block or operation that is being evaluated.
    pub usage: Usage,
}

impl<'r> Pass<'r> {
    pub fn new(rules: &'r Rules, params: &[Ty], deadline: u64) -> Self {
        let mut env = Env::unknown(rules.variable_count());
        (0..).zip(params).for_each(|(var, &ty)| env.bind(var, ty));
        Pass { rules, env, record: None, focus: None, deadline, usage: Usage::Kept }
    }

    pub fn fails(&self, op: &Op, code: Code, values: &[Ty], cause: Cause) -> Outcome {
        Outcome::Fails(Failure::new(self.rules.function, op, code, values, cause))
    }

    /// Whether the focus lies in another branch of `op`.
    pub fn avoids(&self, op: &Op, branch: &Block) -> bool {
        let Some(Focus { op: focus, .. }) = self.focus else { return false };
        (op.id + 1..op.end).contains(&focus) && !contains(branch, focus)
    }
}

/// The outcomes of branches, of which the best counts.
#[derive(Default)]
pub(super) struct Branches {
    values: Tys,
    otherwise: Option<Outcome>,
    harm: Option<Rc<Failure>>,
    /// Some branch returns or leaves, and harms nobody.
    is_harmless: bool,
    /// Some branch may give anything.
    gives_anything: bool,
    agreed: Agreed,
}

impl Branches {
    pub fn add(&mut self, outcome: Outcome) {
        self.is_harmless |= matches!(outcome, Outcome::Returns(_) | Outcome::Leaves);
        self.gives_anything |= outcome.values() == Ty::ANY;
        match outcome {
            Outcome::Returns(ty) => self.values.push(ty),
            Outcome::Harms(harm, ty) => {
                self.harm.get_or_insert(harm);
                self.values.push(ty);
            }
            _ if outcome.rank() > self.otherwise.as_ref().map_or(0, Outcome::rank) => self.otherwise = Some(outcome),
            _ => {}
        }
    }

    pub fn best(self, grammar: &mut Grammar) -> Outcome {
        match grammar.union_all(self.values) {
            Ty::EMPTY => self.otherwise.unwrap_or(Outcome::Nothing),
            values => Outcome::Returns(values).after(self.harm.filter(|_| !self.is_harmless)),
        }
    }
}

impl Evaluator<'_> {
    pub(super) fn block(&mut self, pass: &mut Pass, block: &Block, position: Position) -> Outcome {
        let (mut outcome, mut harm, usage) = (Outcome::Returns(Ty::ANY), None, pass.usage);
        for (index, op) in block.iter().enumerate() {
            self.program.grammar.steps += 1;
            if self.program.grammar.steps > pass.deadline {
                return Outcome::Returns(Ty::ANY);
            }
            let previous = index.checked_sub(1).map(|index| &block[index]);
            if let Some(record) = &mut pass.record {
                record.before(&mut self.program.grammar, op, &pass.env);
            }
            if index + 1 < block.len() {
                pass.usage = if op.binds.is_empty() { Usage::Dropped } else { Usage::Kept };
            }
            outcome = match pass.focus {
                Some(Focus { op: focus, value: Some(value) }) if focus == op.id => Outcome::returning(value),
                _ => self.op(pass, op, previous, position.of(op, block)),
            };
            pass.usage = usage;
            if let Some(record) = &mut pass.record {
                record.after(&mut self.program.grammar, op, &pass.env, &outcome);
            }
            if let Some(watch) = self.watch.as_mut().filter(|_| pass.focus.is_some()) {
                watch.source.take_if(|source| *source == At { function: pass.rules.function, op: op.id });
            }
            if let Outcome::Harms(failure, _) = &outcome {
                harm.get_or_insert_with(|| Rc::clone(failure));
            }
            match outcome.values() {
                Ty::EMPTY => break,
                ty => self.bind_results(&mut pass.env, &op.binds, ty),
            }
        }
        outcome.after(harm)
    }

    pub(super) fn bind_results(&mut self, env: &mut Env, vars: &[Var], ty: Ty) {
        match *vars {
            [] => {}
            [var] => env.bind(var, ty),
            _ => {
                let head = Head::Tuple { arity: vars.len() as u32, tag: None };
                for (&var, ty) in vars.iter().zip(children(&mut self.program.grammar, ty, head, vars.len())) {
                    env.bind(var, if ty == Ty::EMPTY { Ty::ANY } else { ty });
                }
            }
        }
    }

    fn op(&mut self, pass: &mut Pass, op: &Op, previous: Option<&Op>, position: Position) -> Outcome {
        let grammar = &mut self.program.grammar;
        match &op.kind {
            OpKind::Value(data) => Outcome::returning(term(grammar, data, &pass.env)),
            OpKind::Call { function, args, consumes } => {
                let values = terms(grammar, args, &pass.env);
                let outcome =
                    self.call_at(pass, op, *function, &values, Manner { descent: Descent::of(*consumes), position });
                if let Some(record) = &mut pass.record {
                    let calls = if outcome.enters_no_clause() { &mut record.refused } else { &mut record.calls };
                    calls.push(Reached { function: *function, args: values });
                }
                self.narrow_by_call(pass, op, *function, args, outcome, position)
            }
            OpKind::Builtin { builtin, args } => {
                let mut values = terms(grammar, args, &pass.env);
                let outcome = self.builtin(pass, op, builtin, &values);
                let grammar = &mut self.program.grammar;
                if position == Position::Inner
                    && outcome.values() != Ty::EMPTY
                    && builtin.refine(grammar, &mut values, Ty::ANY)
                {
                    narrow_all(grammar, args, &values, &mut pass.env);
                }
                outcome
            }
            OpKind::Remote { module, function, args } => self.remote_call(pass, op, [module, function], args, position),
            OpKind::Apply { fun, args } => {
                let (funs, values) = (term(grammar, fun, &pass.env), terms(grammar, args, &pass.env));
                let outcome = self.apply(pass, op, funs, &values);
                let grammar = &mut self.program.grammar;
                let applicable = grammar.leaf(Head::AnyFun(Some(args.len() as u32)));
                narrow_all(grammar, std::slice::from_ref(fun), &[applicable], &mut pass.env);
                outcome
            }
            OpKind::Map { base, entries } => maps::update_map(grammar, pass, op, base, entries),
            OpKind::Bits(segments) => match bits::build(grammar, segments, &mut pass.env) {
                Ok(built) => Outcome::Returns(built),
                Err(BadOperand { given, wanted }) => {
                    let cause = Cause::Rejected { argument: 0, reason: Reason::Expected(wanted) };
                    pass.fails(op, Code::Badarg, &[given], cause)
                }
            },
            OpKind::Case { subjects, .. } => {
                let test = previous.filter(|test| matches!(**subjects, [Term::Var(var)] if *test.binds == [var]));
                self.case(pass, op, test, position)
            }
            OpKind::Choice(blocks) => {
                let mut branches = Branches::default();
                for block in blocks {
                    self.branch(pass, op, block, pass.env.mark(), position, &mut branches);
                }
                self.join(pass, branches)
            }
            OpKind::Try(parts) => self.try_catch(pass, op, parts, position),
            OpKind::Fail(code) => pass.fails(op, *code, &[], Cause::Always),
            OpKind::Raise(Exception::Refusal(reason)) => self.refusal(pass, op, reason),
            OpKind::Raise(_) => Outcome::Leaves,
            OpKind::Reraise | OpKind::Again => Outcome::Nothing,
        }
    }

    /// Evaluates one branch of `op`, and takes back all narrowing since `mark`.
    pub(super) fn branch(
        &mut self,
        pass: &mut Pass,
        op: &Op,
        block: &Block,
        mark: usize,
        position: Position,
        all: &mut Branches,
    ) {
        if !pass.avoids(op, block) {
            let outcome = self.block(pass, block, position);
            if position == Position::Inner && outcome.values() != Ty::EMPTY {
                let mut narrowed = pass.env.changed_since(mark);
                narrowed.retain(|&mut (var, _)| pass.rules.is_var_read_after(op, var));
                all.agreed.add(&mut self.program.grammar, narrowed);
            }
            all.add(outcome);
        }
        pass.env.undo(mark);
    }

    /// Whether further branches would change nothing that is wanted, so that the operation can give `?` at once.
    pub(super) fn is_settled(&self, pass: &Pass, branches: &Branches) -> bool {
        (branches.gives_anything || pass.usage == Usage::Dropped && !branches.values.is_empty())
            && branches.is_harmless
            && !branches.agreed.has_narrowing()
            && !self.visits_all(pass)
    }

    /// Whether the pass is made for what happens on the way, and not just for its outcome.
    pub(super) fn visits_all(&self, pass: &Pass) -> bool {
        pass.record.is_some() || pass.focus.is_some() || self.watch.is_some()
    }

    pub(super) fn join(&mut self, pass: &mut Pass, mut branches: Branches) -> Outcome {
        std::mem::take(&mut branches.agreed).apply(&mut pass.env);
        branches.best(&mut self.program.grammar)
    }
}

pub(super) fn narrow_all(grammar: &mut Grammar, data: &[Term], types: &[Ty], env: &mut Env) -> bool {
    let mark = env.mark();
    let fits = data.iter().zip(types).all(|(part, &ty)| narrow(grammar, part, ty, env));
    if !fits {
        env.undo(mark);
    }
    fits
}
