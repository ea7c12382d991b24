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
pub struct Instance {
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
    pub instance: usize,
    pub op: u32,
}

impl Instance {
    fn new(function: FnId, params: Tys, fun: Option<KnownFun>) -> Self {
        let (users, demands) = Default::default();
        Instance { function, params, fun, is_open: false, callback: None, users, result: Ty::EMPTY, demands }
    }
}

/// The module's own functions come first, in their order.
pub fn instances(evaluator: &mut Evaluator, survey: &Survey) -> Vec<Instance> {
    let own =
        (0..).zip(&survey.params).map(|(id, params)| Instance::new(FnId(id), params.clone().unwrap_or_default(), None));
    let mut graph = Graph { instances: own.collect(), with_fun: FxHashMap::default() };
    for &(function, callback) in &survey.callbacks {
        graph.instances[function.0 as usize].callback = Some(callback);
    }
    let mut is_all_read = true;
    for index in (0..survey.params.len()).filter(|&index| survey.params[index].is_some()) {
        let (instance, function) = (&mut graph.instances[index], FnId(index as u32));
        instance.is_open |= evaluator.program.is_entry(function) && instance.callback.is_none();
        let read = evaluator.guarded(function, |Evaluator { program, .. }| {
            let rules = program.written_rules(function).filter(|rules| !rules.has_unsupported)?;
            graph.add_uses(program, survey, index, &rules);
            Some(())
        });
        is_all_read &= read.flatten().is_some();
    }
    graph.instances.iter_mut().for_each(|instance| instance.is_open |= !is_all_read);
    solve(evaluator, survey, &mut graph.instances);
    graph.instances
}

struct Graph {
    instances: Vec<Instance>,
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
                self.instances[callee.0 as usize].users.push(User { instance: index, op: op.id });
            }
            op.terms().into_iter().for_each(|operand| operand.closures(&program.grammar, &mut closures));
        }
        closures.sort_unstable();
        closures.dedup();
        for closure in closures {
            if self.follow(program, index, &ops, closure, Vec::new()).is_none() {
                self.instances[closure.0 as usize].is_open = true;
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
                    self.instances[closure.0 as usize].users.push(User { instance: index, op: op.id });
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
                self.instances[inner].users.push(User { instance: index, op: op.id });
            }
        }
        Some(())
    }

    /// The number of arguments that the closure is applied to.
    fn arity_of(&self, program: &Program, closure: FnId, ops: &[&Op], index: usize) -> Option<u32> {
        let (instance, grammar) = (&self.instances[index], &program.grammar);
        let passed = instance.fun.and_then(|fun| Some(grammar.only(instance.params[fun.parameter])?.head));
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
        let index = self.instances.len();
        self.with_fun.insert((callee, fun), index);
        self.instances.push(Instance::new(callee, params, Some(fun)));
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
fn solve(evaluator: &mut Evaluator, survey: &Survey, instances: &mut [Instance]) {
    let mut callees = vec![Vec::new(); instances.len()];
    for (index, instance) in instances.iter_mut().enumerate() {
        let base = instance.callback.as_ref().map_or(Ty::EMPTY, |callback| callback.accepted);
        instance.result = if instance.is_open { Ty::ANY } else { base };
        instance
            .users
            .iter()
            .filter(|_| !instance.is_open)
            .for_each(|user| callees[user.instance].push((index, user.op)));
    }
    let edges = callees.iter().enumerate().flat_map(|(user, all)| all.iter().map(move |&(callee, _)| (user, callee)));
    let mut pending = Worklist::new(instances.len(), edges);
    (0..instances.len()).for_each(|index| pending.add(index));
    while let Some(index) = pending.take() {
        let Instance { function, fun, result, .. } = instances[index];
        let is_unreached = survey.params.get(index).is_some_and(Option::is_none);
        let is_needless = fun.is_some() && callees[index].is_empty();
        if !is_unreached && !is_needless {
            let demands = evaluator.guarded(fun.map_or(function, |fun| fun.function), |evaluator| {
                evaluator.automaton.demands(&mut evaluator.program, function, result, fun.as_slice())
            });
            instances[index].demands = demands.unwrap_or_default();
        }
        for &(callee, op) in &callees[index] {
            let (old, demand) = (instances[callee].result, instances[index].demands.of_value(op));
            if !evaluator.program.grammar.is_subset(demand, old) {
                instances[callee].result = pending.grow(&mut evaluator.program.grammar, callee, old, demand);
                if instances[callee].result != old {
                    pending.add(callee);
                }
            }
        }
    }
}
