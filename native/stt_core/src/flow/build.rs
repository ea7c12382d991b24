//! From each function's rules to non-terminals and edges.

use std::collections::VecDeque;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::calls::Listener;
use super::graph::Edge;
use super::uses::Use;
use super::{Context, CopyId, Flow, Form, FunctionCopy, Graph, KnownResults, Node, Root, Spot, Value};
use crate::eval::Evaluator;
use crate::grammar::{FnId, Head, Sym, Ty};
use crate::limits;
use crate::otp::mocks;
use crate::otp::models::{Models, Store};
use crate::pmrs::matching::Env;
use crate::pmrs::rules::{Block, Exception, Op, OpKind, Rules, Term, Try, Var};
use crate::pmrs::{Definition, term};

/// It can go on after [`Builder::of`], to take in the code that one value reaches.
pub struct Builder<'b, 'a> {
    pub evaluator: &'b mut Evaluator<'a>,
    known: KnownResults<'b>,
    /// The checked module's callbacks, each with the results that its behaviour accepts.
    pub(super) callbacks: &'b [(FnId, Ty)],
    pub flow: Flow,
    copies: FxHashMap<(FnId, Context), CopyId>,
    unbuilt: VecDeque<CopyId>,
    /// The operations of other modules that may still be taken in.
    pub(super) room: i64,
    pub(super) listeners: Vec<Listener>,
    pub(super) records: FxHashMap<Head, Rc<[Node]>>,
    pub(super) stores: FxHashMap<(Store, super::stores::Name), Node>,
    /// The calls by name that are linked already.
    pub(super) named_calls: FxHashSet<(Spot, Sym, Sym, usize)>,
    /// The records whose fields may hold anything.
    pub(super) opened: FxHashSet<Head>,
    /// For each function, the tuples that it turns into lists.
    pub(super) unpacked: FxHashMap<CopyId, Node>,
    /// The named stores whose writers in other modules have been looked for.
    pub(super) asked_for: FxHashSet<(Store, Sym)>,
    pub(super) uses: Vec<(Node, Use)>,
    pub(super) mailbox: Node,
    thrown: Node,
}

/// The copy that is being built.
pub(super) struct Body {
    pub copy: CopyId,
    pub rules: Rc<Rules>,
    pub nodes: Vec<Node>,
    /// Every variable is `?`, except while a guard is read.
    pub unknown: Env,
    /// For some variables, values that earlier clauses have taken.
    pub excluded: FxHashMap<Var, Ty>,
}

impl Body {
    pub fn spot(&self, op: &Op) -> Spot {
        Spot { copy: self.copy, op: op.id }
    }
}

impl<'b, 'a> Builder<'b, 'a> {
    /// Builds the checked module's flow grammar.
    pub fn of(evaluator: &'b mut Evaluator<'a>, known: KnownResults<'b>, callbacks: &'b [(FnId, Ty)]) -> Self {
        let mut graph = Graph::new();
        let (mailbox, thrown) = (graph.node(), graph.node());
        [mailbox, thrown].into_iter().for_each(|node| graph.copy(Node::UNKNOWN, node));
        let (models, (demands, roots, copies, callees)) = (Models::new(&mut evaluator.program), Default::default());
        let (gives, takes, table_options) = Default::default();
        let flow = Flow { graph, models, demands, roots, gives, takes, table_options, copies, callees };
        let (copies, unbuilt, listeners, records, stores, named_calls, opened, unpacked, asked_for) =
            Default::default();
        let room = limits::FLOW_FOREIGN_OPERATIONS;
        let mut builder = Builder {
            evaluator,
            known,
            callbacks,
            flow,
            copies,
            unbuilt,
            room,
            listeners,
            records,
            stores,
            named_calls,
            opened,
            unpacked,
            asked_for,
            uses: vec![(thrown, Use::Leaves)],
            mailbox,
            thrown,
        };
        builder.take_in_module();
        builder
    }

    fn take_in_module(&mut self) {
        self.start_server();
        let mut deadline = self.solve(limits::FLOW_STEPS);
        for function in (0..self.evaluator.program.own_count()).map(FnId) {
            if self.evaluator.program.is_entry(function)
                && !mocks::is_named_as_test(&self.evaluator.program, function)
                && let Some(copy) = self.copy_of(function, Context::Project, 0)
            {
                self.open(copy);
            }
        }
        self.link_own_data();
        deadline = self.solve(deadline);
        // A fun that nothing calls is handed out, unless the steps ran out before it reached its call.
        let is_complete = self.flow.graph.is_complete();
        for copy in self.flow.copy_ids() {
            let (program, function) = (&self.evaluator.program, self.flow.function(copy));
            let is_own_fun = program.is_own(function) && !program.signature(function).exported;
            if is_own_fun && is_complete && self.flow.copy(copy).callers.is_empty() {
                self.open(copy);
            }
        }
        deadline = self.solve(deadline);
        self.take_in_dispatchers();
        deadline = self.solve(deadline);
        self.open_unwritten_stores();
        self.solve(deadline);
        self.spread_effects();
    }

    /// Makes it a root. Unknown callers may pass anything, but a behaviour's callbacks are left to its loop.
    pub(super) fn open(&mut self, copy: CopyId) {
        self.flow.roots.push(Root::Function(copy));
        if !self.flow.is_callback(copy) {
            self.pass_unknown(copy);
        }
    }

    pub(super) fn pass_unknown(&mut self, copy: CopyId) {
        for param in self.flow.copy(copy).params.clone() {
            self.flow.graph.copy(Node::UNKNOWN, param);
        }
    }

    /// Opens an exported function of another module, if there is room for it.
    pub(super) fn open_foreign(&mut self, function: FnId) {
        if let Some(copy) = self.copy_of(function, Context::Project, 0)
            && !self.flow.roots.contains(&Root::Function(copy))
        {
            self.open(copy);
        }
    }

    /// Gives the deadline back, with the steps added that the functions built meanwhile have earned.
    fn solve(&mut self, mut deadline: u64) -> u64 {
        loop {
            while let Some(copy) = self.unbuilt.pop_front() {
                deadline += limits::FLOW_STEPS_PER_OPERATION * u64::from(self.flow.copy(copy).rules.size);
                deadline = deadline.min(limits::MODULE_FLOW_STEPS);
                self.build(copy);
            }
            self.flow.graph.propagate(&mut self.evaluator.program.grammar, deadline);
            if self.flow.graph.heard.is_empty() {
                return deadline;
            }
            self.hear_all();
        }
    }

    /// The same, with no steps to be earned.
    pub(super) fn solve_until(&mut self, deadline: u64) {
        while let Some(copy) = self.unbuilt.pop_front() {
            self.build(copy);
        }
        self.flow.graph.propagate(&mut self.evaluator.program.grammar, deadline);
        if !self.flow.graph.heard.is_empty() {
            self.hear_all();
            self.solve_until(deadline);
        }
    }

    fn hear_all(&mut self) {
        while let Some((listener, value)) = self.flow.graph.heard.pop_front() {
            self.hear(listener, value);
        }
    }

    fn spread_effects(&mut self) {
        let copies = &mut self.flow.copies;
        let mut pending: Vec<_> = (0..copies.len()).filter(|&index| copies[index].has_effects).collect();
        while let Some(index) = pending.pop() {
            for caller in copies[index].callers.clone().iter().map(|caller| caller.copy.0 as usize) {
                pending.extend((!std::mem::replace(&mut copies[caller].has_effects, true)).then_some(caller));
            }
        }
    }

    /// None if its code cannot be read, or there is no room for more of other modules' code.
    pub(super) fn copy_of(&mut self, function: FnId, context: Context, remoteness: u32) -> Option<CopyId> {
        if let Some(&copy) = self.copies.get(&(function, context)) {
            return Some(copy);
        }
        let is_foreign = context == Context::Project && !self.evaluator.program.is_own(function);
        if is_foreign && (remoteness > limits::FLOW_REMOTENESS || self.room <= 0) {
            return None;
        }
        let rules = self.evaluator.program.rules(function).filter(|rules| !rules.has_unsupported)?;
        self.room -= i64::from(if is_foreign { rules.size } else { 0 });
        let (copy, graph) = (CopyId(self.flow.copies.len() as u32), &mut self.flow.graph);
        let (params, result) = ((0..rules.arity).map(|_| graph.node()).collect(), graph.node());
        let (callers, arguments, has_effects) = (Vec::new(), Vec::new(), rules.waits);
        self.flow.copies.push(FunctionCopy {
            rules,
            context,
            params,
            result,
            callers,
            arguments,
            has_effects,
            remoteness: if is_foreign {
                remoteness.max(1)
            } else if context == Context::Project {
                0
            } else {
                remoteness
            },
            calls_within: false,
        });
        self.copies.insert((function, context), copy);
        // The checked module's own calls come first, so that the functions nearest to it get the room.
        if is_foreign {
            self.unbuilt.push_back(copy)
        } else {
            self.unbuilt.push_front(copy)
        }
        Some(copy)
    }

    fn build(&mut self, copy: CopyId) {
        let FunctionCopy { rules, params, result, .. } = self.flow.copy(copy);
        let (rules, result, mut nodes) = (Rc::clone(rules), *result, params.to_vec());
        nodes.resize(rules.variable_count(), Node::UNKNOWN);
        let (unknown, excluded) = (Env::unknown(rules.variable_count()), FxHashMap::default());
        for unread in (0..rules.arity).filter(|&param| !rules.is_read(param as Var)) {
            self.note(nodes[unread], Use::Drops);
        }
        let mut body = Body { copy, rules: Rc::clone(&rules), nodes, unknown, excluded };
        self.block(&mut body, &rules.body, result);
    }

    /// What the evaluator knows of the operation's result.
    pub(super) fn known_result(&self, spot: Spot) -> Option<Ty> {
        (self.known)(self.flow.function(spot.copy), spot.op)
    }

    /// The block's value goes to `result`.
    pub(super) fn block(&mut self, body: &mut Body, block: &Block, result: Node) {
        let Some((last, others)) = block.split_last() else { return };
        for op in others {
            let value = self.op(body, op, None);
            if self.known_result(body.spot(op)) == Some(Ty::EMPTY) {
                return;
            }
            if !op.binds.iter().any(|&var| body.rules.is_read(var)) {
                self.note(value, Use::Drops);
            }
            self.bind_results(body, &op.binds, value);
        }
        let value = self.op(body, last, Some(result));
        self.flow.graph.copy(value, result);
    }

    fn bind_results(&mut self, body: &mut Body, vars: &[Var], value: Node) {
        for (index, &var) in (0..).zip(vars) {
            let part = |to| Edge::Part { to, shape: Ty::ANY, index };
            body.nodes[var as usize] = if vars.len() == 1 { value } else { self.flow.graph.derived(value, part) };
        }
    }

    /// Gives the node of its value, for which it may use `result`.
    fn op(&mut self, body: &mut Body, op: &Op, result: Option<Node>) -> Node {
        let spot = body.spot(op);
        if let OpKind::Value(data) = &op.kind {
            if !body.rules.is_receive(op) {
                let value = self.term(body, spot, data);
                if result == Some(self.flow.copy(body.copy).result) && matches!(data, Term::Build(..)) {
                    self.note_answer(body, op, value);
                }
                return value;
            }
            let head = Head::Tuple { arity: 2, tag: None };
            let form = Form::Built(head, [Node::UNKNOWN, self.mailbox].into());
            return self.flow.graph.holding(Value { source: None, outline: Ty::TUPLE, form });
        }
        let operands: Vec<_> = op.terms().into_iter().map(|data| self.term(body, spot, data)).collect();
        let result = result.unwrap_or_else(|| self.flow.graph.node());
        self.note_demand(body, op, &operands);
        match &op.kind {
            OpKind::Call { .. } | OpKind::Builtin { .. } | OpKind::Remote { .. } | OpKind::Apply { .. } => {
                self.call_op(body, op, &operands, result);
            }
            OpKind::Map { base, entries } => return self.map(body, spot, base, entries, &operands),
            OpKind::Bits(_) => self.unfollowed_result(spot, Ty::BITSTRING, result),
            OpKind::Case { .. } => self.case(body, op, &operands, result),
            OpKind::Choice(blocks) => blocks.iter().for_each(|block| self.block(body, block, result)),
            OpKind::Try(parts) => self.try_catch(body, parts, result),
            OpKind::Raise(Exception::Throw(_)) => self.flow.graph.copy(operands[0], self.thrown),
            _ => {}
        }
        result
    }

    fn try_catch(&mut self, body: &mut Body, parts: &Try, result: Node) {
        let value = self.flow.graph.node();
        self.block(body, &parts.body, value);
        self.bind_results(body, &parts.vars, value);
        self.block(body, &parts.success, result);
        body.nodes[parts.exception[1] as usize] = self.thrown;
        self.block(body, &parts.handler, result);
    }

    /// The result of an operation that is not followed: what the evaluator knows of it, or else `fallback`.
    pub(super) fn unfollowed_result(&mut self, spot: Spot, fallback: Ty, result: Node) {
        let ty = self.known_result(spot).unwrap_or(fallback);
        let values = self.flow.graph.result(&mut self.evaluator.program.grammar, Some(spot), ty);
        self.flow.graph.copy(values, result);
    }

    fn term(&mut self, body: &mut Body, spot: Spot, data: &Term) -> Node {
        let grammar = &mut self.evaluator.program.grammar;
        let (head, parts): (_, Rc<[Node]>) = match data {
            Term::Var(var) => return body.nodes[*var as usize],
            Term::Const(ty) => match grammar.only(*ty).cloned() {
                Some(only) if self.is_record(body, only.head) || matches!(only.head, Head::Closure { .. }) => {
                    (only.head, only.kids.iter().map(|&kid| self.term(body, spot, &Term::Const(kid))).collect())
                }
                _ => return self.flow.graph.literal(&mut self.evaluator.program.grammar, Some(spot), *ty),
            },
            Term::Build(head, parts) => (*head, parts.iter().map(|part| self.term(body, spot, part)).collect()),
        };
        let (outline, form) = match self.fields(body, head) {
            Some(fields) => {
                parts.iter().zip(fields.iter()).skip(1).for_each(|(&part, &field)| self.flow.graph.copy(part, field));
                (self.evaluator.program.grammar.any_with_head(head, parts.len()), Form::Record(head, fields))
            }
            None => (term(&mut self.evaluator.program.grammar, data, &body.unknown), Form::Built(head, parts)),
        };
        if let Head::Closure { function, .. } = head
            && self.evaluator.program.is_own(function)
        {
            self.copy_of(function, Context::Project, 0);
        }
        self.flow.graph.holding(Value { source: Some(spot), outline, form })
    }

    fn is_record(&self, body: &Body, head: Head) -> bool {
        self.evaluator.program.is_record(body.rules.function, head)
    }

    /// The nodes of a record's tag and fields; None if the module declares no such record.
    pub(super) fn fields(&mut self, body: &Body, head: Head) -> Option<Rc<[Node]>> {
        let Head::Tuple { arity, tag: Some(tag) } = head else { return None };
        if self.is_record(body, head) && !self.records.contains_key(&head) {
            let (graph, grammar) = (&mut self.flow.graph, &mut self.evaluator.program.grammar);
            let name = grammar.leaf(Head::Atom(tag));
            let name = graph.literal(grammar, None, name);
            self.records.insert(head, [name].into_iter().chain((1..arity).map(|_| graph.node())).collect());
        }
        self.records.get(&head).filter(|_| self.is_record(body, head)).cloned()
    }

    fn map(&mut self, body: &Body, spot: Spot, base: &Term, entries: &[(bool, Term, Term)], operands: &[Node]) -> Node {
        let grammar = &mut self.evaluator.program.grammar;
        if entries.len() > limits::MAP_KEYS {
            return self.flow.graph.result(grammar, Some(spot), Ty::MAP);
        }
        // The compiler builds a map's literal entries first, and then puts the others in.
        let first_half = match (base, self.flow.graph.values(operands[0])) {
            (&Term::Var(var), &[only]) if matches!(body.rules.definition(var), Definition::Op(op) if matches!(op.kind, OpKind::Map { .. })) => {
                Some(self.flow.graph.value(only).outline)
            }
            _ => None,
        };
        let mut outline = first_half.unwrap_or_else(|| term(grammar, base, &body.unknown));
        let mut held = Vec::new();
        for ((_, key, value), nodes) in entries.iter().zip(operands[1..].chunks(2)) {
            let (key, value) = (term(grammar, key, &body.unknown), term(grammar, value, &body.unknown));
            outline = grammar.map_put(outline, key, value);
            held.push((key, nodes[1]));
        }
        let form = Form::Map { base: operands[0], entries: held.into() };
        self.flow.graph.holding(Value { source: Some(spot), outline, form })
    }
}
