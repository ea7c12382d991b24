//! Where each function's result goes, and the state that all those places together demand of it.

use rustc_hash::FxHashMap;

use crate::carta::{Demands, KnownFun};
use crate::check::{Callback, Survey};
use crate::eval::Evaluator;
use crate::fixpoint::Worklist;
use crate::grammar::{FnId, Grammar, Head, Ty, Tys};
use crate::limits;
use crate::pmrs::Program;
use crate::pmrs::rules::{Op, OpKind, PatternKind, Rules, Term, Var};

/// A function of the module, or any function as it runs when one parameter is a closure of the module.
pub struct Context {
    pub function: FnId,
    pub params: Tys,
    fun: Option<KnownFun>,
    /// Unknown code may get its result.
    pub is_open: bool,
    pub callback: Option<Callback>,
    pub users: Vec<User>,
    pub result: Ty,
    pub demands: Demands,
}

/// An operation that gets a function's result.
#[derive(Clone, Copy)]
pub struct User {
    pub context: usize,
    pub op: u32,
}

impl Context {
    fn new(function: FnId, params: Tys, fun: Option<KnownFun>) -> Self {
        let (users, demands) = Default::default();
        Context { function, params, fun, is_open: false, callback: None, users, result: Ty::EMPTY, demands }
    }
}

/// The module's own functions come first, in their order.
pub fn contexts(evaluator: &mut Evaluator, survey: &Survey) -> Vec<Context> {
    let own =
        (0..).zip(&survey.params).map(|(id, params)| Context::new(FnId(id), params.clone().unwrap_or_default(), None));
    let mut graph = Graph { contexts: own.collect(), with_fun: FxHashMap::default() };
    for &(function, callback) in &survey.callbacks {
        graph.contexts[function.0 as usize].callback = Some(callback);
    }
    let mut is_all_read = true;
    for index in (0..survey.params.len()).filter(|&index| survey.params[index].is_some()) {
        let (context, function) = (&mut graph.contexts[index], FnId(index as u32));
        context.is_open |= evaluator.program.is_entry(function) && context.callback.is_none();
        let read = evaluator.guarded(function, |Evaluator { program, .. }| {
            let rules = program.written_rules(function).filter(|rules| !rules.has_unsupported)?;
            graph.add_uses(program, survey, index, &rules);
            Some(())
        });
        is_all_read &= read.flatten().is_some();
    }
    graph.contexts.iter_mut().for_each(|context| context.is_open |= !is_all_read);
    solve(evaluator, survey, &mut graph.contexts);
    graph.contexts
}

struct Graph {
    contexts: Vec<Context>,
    with_fun: FxHashMap<(FnId, KnownFun), usize>,
}

impl Graph {
    fn add_uses(&mut self, program: &mut Program, survey: &Survey, index: usize, rules: &Rules) {
        let (ops, mut closures) = (rules.ops(), Vec::new());
        for op in &ops {
            let site = survey.sites[index].get(op.id as usize);
            let callee = match &op.kind {
                _ if site.is_some_and(|site| site.outcome.values() == Ty::EMPTY) => None,
                OpKind::Call { function, .. } => Some(*function),
                OpKind::Remote { .. } if is_into_own_module(program, op) => program.callee(op),
                _ => None,
            };
            if let Some(callee) = callee.filter(|&callee| program.is_own(callee)) {
                self.contexts[callee.0 as usize].users.push(User { context: index, op: op.id });
            }
            op.terms().into_iter().for_each(|operand| operand.closures(&program.grammar, &mut closures));
        }
        closures.sort_unstable();
        closures.dedup();
        for closure in closures {
            if self.follow(program, index, &ops, closure, Vec::new()).is_none() {
                self.contexts[closure.0 as usize].is_open = true;
            }
        }
    }

    /// Notes where the closure, which `names` hold too, is applied. None if it escapes.
    fn follow(
        &mut self,
        program: &mut Program,
        index: usize,
        ops: &[&Op],
        closure: FnId,
        mut names: Vec<Var>,
    ) -> Option<()> {
        for op in ops {
            let grammar = &program.grammar;
            let is_it = |data: &Term| is_closure(grammar, data, closure, &names);
            let operands = op.terms();
            if operands.iter().any(|data| holds_inside(grammar, data, closure, &names)) {
                return None;
            }
            if !operands.into_iter().any(is_it) {
                continue;
            }
            let positions = |data: &[Term]| (0..data.len()).filter(|&at| is_it(&data[at])).collect::<Vec<_>>();
            let (callee, passed) = match &op.kind {
                OpKind::Value(_) if op.binds.len() == 1 => {
                    names.push(op.binds[0]);
                    continue;
                }
                OpKind::Case { subjects, clauses, .. } => {
                    let columns = positions(subjects);
                    for pattern in clauses.iter().flat_map(|clause| columns.iter().map(|&at| &clause.patterns[at])) {
                        matches!(pattern.kind, PatternKind::Shape).then(|| names.extend(&pattern.binds))?;
                    }
                    continue;
                }
                OpKind::Apply { args, .. } if positions(args).is_empty() => {
                    self.contexts[closure.0 as usize].users.push(User { context: index, op: op.id });
                    continue;
                }
                OpKind::Builtin { builtin, .. } if builtin.name == "is_function" => continue,
                OpKind::Call { args, .. } | OpKind::Remote { args, .. } => {
                    let passed = positions(args);
                    (program.callee(op)?, passed)
                }
                _ => return None,
            };
            let arity = self.arity_of(program, closure, ops, index)?;
            for position in passed {
                let inner = self.context_with(program, callee, position, closure, arity)?;
                self.contexts[inner].users.push(User { context: index, op: op.id });
            }
        }
        Some(())
    }

    /// The number of arguments that the closure is applied to.
    fn arity_of(&self, program: &Program, closure: FnId, ops: &[&Op], index: usize) -> Option<u32> {
        let (context, grammar) = (&self.contexts[index], &program.grammar);
        let passed = context.fun.and_then(|fun| Some(grammar.only(context.params[fun.parameter])?.head));
        let written = ops.iter().flat_map(|op| op.terms()).filter_map(|data| head_of(grammar, data));
        passed.into_iter().chain(written).find_map(|head| match head {
            Head::Closure { function, arity } if function == closure => Some(arity),
            _ => None,
        })
    }

    fn context_with(
        &mut self,
        program: &mut Program,
        callee: FnId,
        position: usize,
        closure: FnId,
        arity: u32,
    ) -> Option<usize> {
        let fun = KnownFun { parameter: position, function: closure };
        if let Some(&index) = self.with_fun.get(&(callee, fun)) {
            return Some(index);
        }
        let is_affordable =
            self.with_fun.keys().filter(|(_, fun)| fun.function == closure).count() < limits::CLOSURE_CONTEXTS;
        let rules = program.rules(callee).filter(|rules| is_affordable && !rules.has_unsupported)?;
        let captures = Tys::from_elem(Ty::ANY, (program.signature(closure).arity - arity) as usize);
        let mut params = Tys::from_elem(Ty::ANY, rules.arity);
        params[position] = program.grammar.build(Head::Closure { function: closure, arity }, &captures);
        let index = self.contexts.len();
        self.with_fun.insert((callee, fun), index);
        self.contexts.push(Context::new(callee, params, Some(fun)));
        self.follow(program, index, &rules.ops(), closure, vec![position as Var]).map(|()| index)
    }
}

fn is_into_own_module(program: &Program, call: &Op) -> bool {
    call.named(&program.grammar).is_some_and(|call| call.module == program.own_module().header().name)
}

fn head_of(grammar: &Grammar, data: &Term) -> Option<Head> {
    match data {
        Term::Var(_) => None,
        Term::Const(ty) => grammar.only(*ty).map(|production| production.head),
        Term::Build(head, _) => Some(*head),
    }
}

fn is_closure(grammar: &Grammar, data: &Term, closure: FnId, names: &[Var]) -> bool {
    matches!(data, Term::Var(var) if names.contains(var))
        || matches!(head_of(grammar, data), Some(Head::Closure { function, .. }) if function == closure)
}

/// Whether the closure is a part of the term, and not just all of it.
fn holds_inside(grammar: &Grammar, data: &Term, closure: FnId, names: &[Var]) -> bool {
    match data {
        Term::Var(_) => false,
        Term::Const(ty) => {
            let count = grammar.closures_in(*ty).into_iter().filter(|&function| function == closure).count();
            count > usize::from(is_closure(grammar, data, closure, names))
        }
        Term::Build(_, parts) => parts
            .iter()
            .any(|part| is_closure(grammar, part, closure, names) || holds_inside(grammar, part, closure, names)),
    }
}

/// The least states that hold what every user demands, found callers first.
fn solve(evaluator: &mut Evaluator, survey: &Survey, contexts: &mut [Context]) {
    let mut callees = vec![Vec::new(); contexts.len()];
    for (index, context) in contexts.iter_mut().enumerate() {
        let base = context.callback.as_ref().map_or(Ty::EMPTY, |callback| callback.accepted);
        context.result = if context.is_open { Ty::ANY } else { base };
        context.users.iter().filter(|_| !context.is_open).for_each(|user| callees[user.context].push((index, user.op)));
    }
    let edges = callees.iter().enumerate().flat_map(|(user, all)| all.iter().map(move |&(callee, _)| (user, callee)));
    let mut pending = Worklist::new(contexts.len(), edges);
    (0..contexts.len()).for_each(|index| pending.add(index));
    while let Some(index) = pending.take() {
        let Context { function, fun, result, .. } = contexts[index];
        let is_unreached = survey.params.get(index).is_some_and(Option::is_none);
        let is_needless = fun.is_some() && callees[index].is_empty();
        if !is_unreached && !is_needless {
            let demands = evaluator.guarded(fun.map_or(function, |fun| fun.function), |evaluator| {
                evaluator.automaton.demands(&mut evaluator.program, function, result, fun.as_slice())
            });
            contexts[index].demands = demands.unwrap_or_default();
        }
        for &(callee, op) in &callees[index] {
            let (old, demand) = (contexts[callee].result, contexts[index].demands.of_value(op));
            if !evaluator.program.grammar.is_subset(demand, old) {
                contexts[callee].result = pending.grow(&mut evaluator.program.grammar, callee, old, demand);
                if contexts[callee].result != old {
                    pending.add(callee);
                }
            }
        }
    }
}
