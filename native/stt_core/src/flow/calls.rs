//! Linking calls to what they call, also where a fun, a module or a function's name is a value that arrives later.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::build::{Body, Builder};
use super::graph::Edge;
use super::stores::Access;
use super::uses::Use;
use super::{Context, CopyId, Demand, Form, Need, Node, Spot, ValueId};
use crate::grammar::{FnId, Head, Sym, Ty};
use crate::limits;
use crate::otp::models::{self, Primitive};
use crate::otp::spelling;
use crate::pmrs::rules::{Op, OpKind, Rules, Target, Term};
use crate::pmrs::{Program, Topic, terms};

#[derive(Clone)]
pub(super) struct Call {
    pub spot: Spot,
    pub args: Rc<[Node]>,
    pub result: Node,
}

/// What to do with each value that reaches a node.
#[derive(Clone)]
pub(super) enum Listener {
    /// The value is applied.
    Fun(Call),
    /// It is the module or the function of this call.
    Name([Node; 2], Call),
    /// It is the list of arguments in `apply(Fun, List)`, or in `apply(M, F, List)`.
    List(Rc<[Node]>, Call),
    /// Code that is not followed gets it, and may call it.
    Escape(Spot),
    /// It is matched as this record, whose shared fields must then hold its parts.
    Record(Head),
    /// It is looked up in a table.
    Key { rows: Node, found: Node },
    /// It names a store or a server.
    Place(Access, Call),
}

/// Whether a call from the project into this function is followed: the project's own code is, and so are the libraries
/// that only move values about. Of other code the evaluator's result is enough.
pub fn may_be_followed(program: &mut Program, function: FnId) -> bool {
    models::is_in_project(program, function) || models::is_container(&program.module_of(function).header().name)
}

/// The exported functions of a module of the project from which its calls and funs lead to one that is `wanted`.
pub(super) fn exports_leading_to(
    program: &mut Program,
    module: &str,
    wanted: impl Fn(&Program, &Rules) -> bool,
) -> Vec<FnId> {
    let module = program.grammar.symbol(module);
    let all = if models::is_project(program, module) { program.functions_of(module) } else { Vec::new() };
    let all = program.reach(all);
    let mut pending: Vec<_> = all.iter().filter(|rules| wanted(program, rules)).map(|rules| rules.function).collect();
    let mut found = BTreeSet::new();
    while let Some(function) = pending.pop() {
        if found.insert(function) {
            pending.extend(program.uses(function).iter().map(|at| at.function));
        }
    }
    found.into_iter().filter(|&function| program.signature(function).exported).collect()
}

impl Builder<'_, '_> {
    pub(super) fn listen(&mut self, node: Node, listener: Listener) {
        self.listeners.push(listener);
        self.flow.graph.edge(node, Edge::Listen(self.listeners.len() as u32 - 1));
    }

    pub(super) fn call_op(&mut self, body: &Body, op: &Op, operands: &[Node], result: Node) {
        let call = |args: &[Node]| Call { spot: body.spot(op), args: args.into(), result };
        let grammar = &mut self.evaluator.program.grammar;
        match &op.kind {
            OpKind::Call { function, .. } => {
                self.flow.copies[body.copy.0 as usize].calls_within = true;
                self.call(*function, &call(operands));
            }
            OpKind::Apply { .. } => self.listen(operands[0], Listener::Fun(call(&operands[1..]))),
            OpKind::Builtin { builtin, args } => {
                let outlines = terms(grammar, args, &body.unknown);
                let position = outlines.first().and_then(|&first| u32::try_from(grammar.as_int(first)? - 1).ok());
                if let ("element", Some(index)) = (builtin.name, position) {
                    return self.flow.graph.edge(operands[1], Edge::Part { to: result, shape: Ty::TUPLE, index });
                }
                match self.flow.models.find(builtin.module, builtin.name, args.len()) {
                    Some(model) => self.call(model, &call(operands)),
                    None => {
                        let spot = body.spot(op);
                        if self.flow.models.holds(body.rules.function) {
                            self.let_out(operands);
                        }
                        let known = self.known_result(spot);
                        let ty = known.or_else(|| builtin.apply(&mut self.evaluator.program.grammar, &outlines).ok());
                        self.unfollowed_result(spot, ty.unwrap_or(Ty::EMPTY), result);
                    }
                }
            }
            OpKind::Remote { module, function, .. } => match module.atom(grammar).zip(function.atom(grammar)) {
                Some((module, function)) => self.named(module, function, &call(&operands[2..])),
                None => {
                    self.needs_export(body.spot(op), &operands[..2], Need::Export(operands.len() - 2));
                    self.by_names([operands[0], operands[1]], call(&operands[2..]));
                }
            },
            _ => {}
        }
    }

    fn needs_export(&mut self, spot: Spot, subjects: &[Node], need: Need) {
        if self.flow.copy(spot.copy).context == Context::Project {
            self.flow.demands.push(Demand { spot, subjects: subjects.into(), rows: Vec::new(), need, error: None });
        }
    }

    fn by_names(&mut self, names: [Node; 2], call: Call) {
        names.into_iter().for_each(|name| self.listen(name, Listener::Name(names, call.clone())));
    }

    fn named(&mut self, module: Sym, function: Sym, call: &Call) {
        let program = &mut self.evaluator.program;
        let (module_name, name) = (program.grammar.name(module).clone(), program.grammar.name(function).clone());
        if let Some(primitive) = Primitive::named(&module_name, &name) {
            return self.primitive(primitive, call);
        }
        if let ("erlang", "apply", [callee @ .., list]) = (module_name.as_str(), name.as_str(), &*call.args) {
            if callee.len() == 2 {
                self.needs_export(call.spot, &call.args, Need::AppliedExport);
            }
            return self.listen(*list, Listener::List(callee.into(), call.clone()));
        }
        if let Some(model) = self.flow.models.find(&module_name, &name, call.args.len()) {
            return self.call(model, call);
        }
        // Even to find out what the function is would load its module.
        if !models::is_container(&module_name) && !models::is_project(program, module) {
            return self.unfollowed(call);
        }
        match program.resolve(module, function, call.args.len()) {
            Target::Function(callee) => self.call(callee, call),
            Target::Undefined(..) | Target::Raise => {}
            _ => self.unfollowed(call),
        }
    }

    /// A library's function, which is taken to have a use for its arguments.
    fn unfollowed(&mut self, call: &Call) {
        call.args.iter().for_each(|&arg| self.note(arg, Use::Consumes(Ty::ANY)));
        self.pass_over(call);
    }

    pub(super) fn let_out(&mut self, nodes: &[Node]) {
        nodes.iter().for_each(|&node| self.note(node, Use::Leaves));
    }

    /// A function that has no copy.
    fn note_unread(&mut self, function: FnId, call: &Call) {
        let is_project = self.context_for(function, call.spot) == Some(Context::Project);
        for &arg in call.args.iter() {
            self.note(arg, if is_project { Use::Passes(function, call.clone()) } else { Use::Consumes(Ty::ANY) });
        }
    }

    fn pass_over(&mut self, call: &Call) {
        for &arg in call.args.iter().filter(|&&arg| arg != Node::UNKNOWN) {
            self.listen(arg, Listener::Escape(call.spot));
        }
        self.unfollowed_result(call.spot, Ty::ANY, call.result);
    }

    fn context_for(&mut self, function: FnId, caller: Spot) -> Option<Context> {
        let program = &mut self.evaluator.program;
        let is_container = models::is_container(&program.module_of(function).header().name);
        if self.flow.models.holds(function) || is_container && !program.is_own(function) {
            let context = self.flow.copy(caller.copy).context;
            return Some(if context == Context::Project { Context::Below(caller) } else { context });
        }
        models::is_in_project(program, function).then_some(Context::Project)
    }

    fn copy_for(&mut self, function: FnId, caller: Spot) -> Option<CopyId> {
        let (context, remoteness) = (self.context_for(function, caller)?, self.flow.copy(caller.copy).remoteness);
        let is_step = context == Context::Project && self.evaluator.program.signature(function).lifted_from.is_none();
        self.copy_of(function, context, remoteness + u32::from(is_step))
    }

    fn call(&mut self, function: FnId, call: &Call) {
        match self.copy_for(function, call.spot) {
            Some(copy) => self.link(copy, call),
            None => {
                self.note_unread(function, call);
                self.pass_over(call);
            }
        }
    }

    pub(super) fn link(&mut self, copy: CopyId, call: &Call) {
        let known = self.known_result(call.spot).filter(|&known| known != Ty::ANY);
        let (callee, graph) = (&mut self.flow.copies[copy.0 as usize], &mut self.flow.graph);
        let callees = self.flow.callees.entry(call.spot).or_default();
        if !callees.contains(&copy) {
            callees.push(copy);
            callee.callers.push(call.spot);
            // The evaluator has run this call on its own arguments, which rules out the results of other callers.
            let to = call.result;
            graph.edge(callee.result, known.map_or(Edge::Copy(to), |keep| Edge::Within { to, keep }));
        }
        call.args.iter().zip(&callee.params).for_each(|(&arg, &param)| graph.copy(arg, param));
        callee.arguments.push((*call.args).into());
    }

    pub(super) fn hear(&mut self, listener: u32, value: ValueId) {
        let (outline, grammar) = (self.flow.graph.value(value).outline, &self.evaluator.program.grammar);
        let head = grammar.only(outline).map_or(Head::Any, |only| only.head);
        match (self.listeners[listener as usize].clone(), head) {
            (Listener::Fun(call), Head::Closure { arity, .. }) if arity as usize == call.args.len() => {
                self.apply(value, call);
            }
            (Listener::Fun(call), Head::ExternalFun { module, function, arity })
                if arity as usize == call.args.len() =>
            {
                self.named(module, function, &call);
            }
            (Listener::Fun(call), Head::Any | Head::AnyFun(_)) => {
                self.let_out(&call.args);
                self.unfollowed_result(call.spot, Ty::ANY, call.result);
            }
            (Listener::Name(names, call), _) => self.hear_name(names, &call),
            (Listener::List(callee, call), _) => self.hear_list(&callee, value, call),
            (Listener::Escape(spot), Head::Closure { arity, .. }) => {
                let (args, result) = (vec![Node::UNKNOWN; arity as usize].into(), self.flow.graph.node());
                self.note(result, Use::Leaves);
                self.apply(value, Call { spot, args, result });
            }
            (Listener::Key { rows, found }, _) => self.flow.graph.edge(rows, Edge::Row { to: found, key: outline }),
            (Listener::Record(record), _) => self.absorb(record, value, head),
            (Listener::Place(access, call), _) => self.hear_place(access, value, &call),
            _ => {}
        }
    }

    fn apply(&mut self, closure: ValueId, call: Call) {
        let (grammar, graph) = (&mut self.evaluator.program.grammar, &mut self.flow.graph);
        let value = graph.value(closure).clone();
        let Some((Head::Closure { function, .. }, count)) = grammar.only(value.outline).map(|p| (p.head, p.kids.len()))
        else {
            return;
        };
        let captures = (0..count).map(|index| graph.part(grammar, closure, index).unwrap_or(Node::UNKNOWN));
        let call = Call { args: captures.chain(call.args.iter().copied()).collect(), ..call };
        match self.copy_for(function, value.source.unwrap_or(call.spot)) {
            Some(copy) => self.link(copy, &call),
            None => {
                self.note_unread(function, &call);
                self.unfollowed_result(call.spot, Ty::ANY, call.result);
            }
        }
    }

    fn hear_name(&mut self, names: [Node; 2], call: &Call) {
        let (graph, program) = (&self.flow.graph, &mut self.evaluator.program);
        let is_any_atom = |&value: &ValueId| {
            program
                .grammar
                .only(graph.value(value).outline)
                .is_some_and(|only| matches!(only.head, Head::Any | Head::AnyAtom))
        };
        let is_open = names.map(|name| graph.values(name).iter().any(is_any_atom));
        let [mut modules, functions] = names.map(|name| {
            let atoms =
                graph.values(name).iter().filter_map(|&value| program.grammar.as_atom(graph.value(value).outline));
            atoms.collect::<Vec<_>>()
        });
        if is_open[0] {
            let behaviour = &program.module_of(self.flow.function(call.spot.copy)).header().name;
            let own = program.own_module().header();
            // The other implementers of the checked module's behaviour have checks of their own.
            let implementers = match own.behaviours.contains(behaviour) && own.name != *behaviour {
                true => vec![own.name.to_string()],
                false => program.related(Topic::Implementers, behaviour),
            };
            modules.extend(implementers.iter().map(|name| program.grammar.symbol(name)));
        }
        let pairs = modules.iter().flat_map(|&module| functions.iter().map(move |&function| (module, function)));
        for (module, function) in pairs.take(limits::FLOW_CALLEES) {
            if self.named_calls.insert((call.spot, module, function, call.args.len())) {
                self.named(module, function, call);
                self.note_names(names, [module, function], call.args.len());
            }
        }
        if modules.len() * functions.len() > limits::FLOW_CALLEES {
            call.args.iter().chain(&names).for_each(|&node| self.note(node, Use::Consumes(Ty::ANY)));
        }
        if is_open.contains(&true) {
            self.let_out(&names);
            self.let_out(&call.args);
            self.flow.graph.copy(Node::UNKNOWN, call.result);
        }
    }

    /// A call that finds its function has a use for both names.
    fn note_names(&mut self, nodes: [Node; 2], names: [Sym; 2], arity: usize) {
        if !spelling::is_undefined(&mut self.evaluator.program, names[0], names[1], arity) {
            for (node, name) in nodes.into_iter().zip(names) {
                let name = self.evaluator.program.grammar.leaf(Head::Atom(name));
                self.note(node, Use::Matches(name));
            }
        }
    }

    /// The exported functions from which the checked module's behaviours may call it are roots too, with room of their own.
    pub(super) fn take_in_dispatchers(&mut self) {
        self.room = limits::FLOW_FOREIGN_OPERATIONS;
        for behaviour in self.evaluator.program.own_module().header().behaviours.clone() {
            let program = &mut self.evaluator.program;
            let mut entries = exports_leading_to(program, &behaviour, |program, rules| {
                rules.ops().iter().any(|op| match &op.kind {
                    OpKind::Remote { module: Term::Var(_), function, args } => {
                        function.atom(&program.grammar).is_none_or(|name| {
                            program.find_exported(FnId(0), program.grammar.name(name), args.len() as u32).is_some()
                        })
                    }
                    _ => false,
                })
            });
            entries.sort_by_cached_key(|&entry| program.reach([entry]).iter().map(|rules| rules.size).sum::<u32>());
            entries.into_iter().for_each(|function| self.open_foreign(function));
        }
    }

    fn hear_list(&mut self, callee: &[Node], list: ValueId, call: Call) {
        let (grammar, graph) = (&mut self.evaluator.program.grammar, &mut self.flow.graph);
        let Some(elements) = grammar.fixed_list(graph.value(list).outline) else {
            graph.copy(Node::UNKNOWN, call.result);
            return self.let_out(&call.args);
        };
        let mut args: Vec<_> = graph.part(grammar, list, 0).into_iter().collect();
        let mut rest = graph.part(grammar, list, 1).unwrap_or(Node::UNKNOWN);
        for _ in 1..elements.len() {
            let [first, tail] = [0, 1].map(|index| graph.derived(rest, |to| Edge::Part { to, shape: Ty::CONS, index }));
            args.push(first);
            rest = tail;
        }
        let call = Call { args: args.into(), ..call };
        match *callee {
            [module, function] => self.by_names([module, function], call),
            [fun] => self.listen(fun, Listener::Fun(call)),
            _ => {}
        }
    }

    fn absorb(&mut self, record: Head, value: ValueId, head: Head) {
        let (fields, graph) = (Rc::clone(&self.records[&record]), &mut self.flow.graph);
        let is_shared = matches!(graph.value(value).form, Form::Record(..));
        if !is_shared && (head == record || value == ValueId::UNKNOWN && self.opened.insert(record)) {
            for (index, &field) in fields.iter().enumerate().skip(1) {
                let part = graph.part(&mut self.evaluator.program.grammar, value, index);
                graph.copy(part.unwrap_or(Node::UNKNOWN), field);
            }
        }
    }
}
