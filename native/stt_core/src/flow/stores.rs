//! Stores as edges: tables, the dictionary, mailboxes, and the loops that keep a server's state.

use super::build::Builder;
use super::calls::{Call, Listener, exports_leading_to};
use super::graph::Edge;
use super::{Context, Form, Node, Root, Spot, Value, ValueId};
use crate::grammar::{FnId, Head, Sym, Ty};
use crate::limits;
use crate::otp::models::{Primitive, Store};
use crate::pmrs::rules::Rules;
use crate::pmrs::{Program, Topic};

/// Tells the stores of one kind apart.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Name {
    Written(Ty),
    /// A table's reference, by the call that gives it.
    MadeAt(Spot),
}

#[derive(Clone, Copy)]
pub(super) enum Access {
    Read(Store),
    Write(Store),
    Serve,
    Start,
}

impl Builder<'_, '_> {
    pub(super) fn primitive(&mut self, primitive: Primitive, call: &Call) {
        if !matches!(primitive, Primitive::Entries | Primitive::Unpack) {
            self.let_out(&call.args);
        }
        let graph = &mut self.flow.graph;
        self.flow.copies[call.spot.copy.0 as usize].has_effects |= primitive.has_effects();
        match primitive {
            Primitive::Read(store) => {
                let result = graph.node();
                self.optional(result, call.result);
                self.listen(call.args[0], Listener::Place(Access::Read(store), Call { result, ..call.clone() }));
            }
            Primitive::Rows => {
                let (result, args) = (graph.node(), [call.args[0], Node::UNKNOWN].into());
                self.list_of(result, call.result);
                self.listen(call.args[0], Listener::Place(Access::Read(Store::Table), Call { result, args, ..*call }));
            }
            Primitive::Write(store) => self.listen(call.args[0], Listener::Place(Access::Write(store), call.clone())),
            Primitive::Send | Primitive::SendLater => graph.copy(call.args[1], self.mailbox),
            Primitive::Receive => self.optional(self.mailbox, call.result),
            Primitive::Serve => self.listen(call.args[0], Listener::Place(Access::Serve, call.clone())),
            Primitive::Start => self.listen(call.args[0], Listener::Place(Access::Start, call.clone())),
            Primitive::Evaluated => match self.flow.in_project(call.spot) {
                Some(spot) => self.unfollowed_result(spot, Ty::ANY, call.result),
                None => self.flow.graph.copy(Node::UNKNOWN, call.result),
            },
            Primitive::Spawn => {
                graph.copy(Node::UNKNOWN, call.result);
                self.listen(call.args[0], Listener::Escape(call.spot));
            }
            Primitive::OwnPid => graph.copy(Node::UNKNOWN, call.result),
            Primitive::Entries => self.entries(call),
            Primitive::Unpack | Primitive::Pack => self.repack(primitive, call),
            Primitive::Past
            | Primitive::Leave
            | Primitive::Suppose
            | Primitive::NoBag
            | Primitive::Forget(_)
            | Primitive::Cancel
            | Primitive::Register => {}
        }
    }

    /// `{Value}`. The alternative, `none`, carries nothing.
    fn optional(&mut self, value: Node, result: Node) {
        let (outline, head) = (self.evaluator.program.grammar.tuple(&[Ty::ANY]), Head::Tuple { arity: 1, tag: None });
        self.flow.graph.add_new(result, Value { source: None, outline, form: Form::Built(head, [value].into()) });
    }

    /// A map's pairs as a list: `L -> [] | [{?, V} | L]`.
    fn entries(&mut self, call: &Call) {
        let (graph, grammar, source) = (&mut self.flow.graph, &mut self.evaluator.program.grammar, None);
        let held = graph.derived(call.args[0], |to| Edge::Key { to, key: Ty::ANY });
        let form = Form::Built(Head::Tuple { arity: 2, tag: None }, [Node::UNKNOWN, held].into());
        let pair = graph.holding(Value { source, outline: grammar.tuple(&[Ty::ANY; 2]), form });
        self.list_of(pair, call.result);
    }

    fn list_of(&mut self, element: Node, result: Node) {
        let (graph, source) = (&mut self.flow.graph, None);
        let list = graph.holding(Value { source, outline: Ty::NIL, form: Form::Literal });
        graph.add_new(list, Value { source, outline: Ty::CONS, form: Form::Built(Head::Cons, [element, list].into()) });
        graph.copy(list, result);
    }

    /// A function that turns tuples into lists and back is taken to rebuild those tuples, as a walk over any tree does.
    fn repack(&mut self, primitive: Primitive, call: &Call) {
        let (spot, graph) = (self.flow.in_project(call.spot).unwrap_or(call.spot), &mut self.flow.graph);
        let tuples = *self.unpacked.entry(spot.copy).or_insert_with(|| graph.node());
        if primitive == Primitive::Pack {
            graph.copy(tuples, call.result);
            return self.unfollowed_result(spot, Ty::TUPLE, call.result);
        }
        let element = graph.node();
        graph.copy(call.args[0], tuples);
        (0..limits::UNPACKED_ELEMENTS)
            .for_each(|index| graph.edge(tuples, Edge::Part { to: element, shape: Ty::TUPLE, index }));
        self.list_of(element, call.result);
    }

    /// The exported functions by which other modules write the named store are roots too.
    fn take_in_writers(&mut self, name: Sym) {
        let program = &mut self.evaluator.program;
        let mut writers = program.related(Topic::Writers, program.grammar.name(name));
        writers.retain(|writer| *writer != program.own_module().header().name);
        for writer in writers.into_iter().take(limits::FLOW_WRITERS) {
            let mentions = |program: &Program, rules: &Rules| rules.mentions(&program.grammar, name);
            let functions = exports_leading_to(&mut self.evaluator.program, &writer, mentions);
            functions.into_iter().for_each(|function| self.open_foreign(function));
        }
    }

    pub(super) fn hear_place(&mut self, access: Access, place: ValueId, call: &Call) {
        let Value { source, outline, form } = self.flow.graph.value(place).clone();
        let name = match (form, source) {
            _ if place == ValueId::UNKNOWN => return self.flow.graph.copy(Node::UNKNOWN, call.result),
            (Form::Result(_), Some(source)) if !self.evaluator.program.grammar.is_singleton(outline) => {
                Name::MadeAt(source)
            }
            _ => Name::Written(outline),
        };
        let is_own = self
            .flow
            .in_project(call.spot)
            .is_some_and(|spot| self.evaluator.program.is_own(self.flow.function(spot.copy)));
        if let (Access::Read(store @ (Store::Table | Store::Global)), true) = (access, is_own)
            && let Some(tag) = self.evaluator.program.grammar.only(outline).and_then(|only| only.head.tag())
            && self.asked_for.insert((store, tag))
        {
            self.take_in_writers(tag);
        }
        let mut contents = |store| *self.stores.entry((store, name)).or_insert_with(|| self.flow.graph.node());
        match access {
            Access::Read(Store::Table) => {
                let rows = contents(Store::Table);
                self.listen(call.args[1], Listener::Key { rows, found: call.result });
            }
            Access::Read(store) => {
                let contents = contents(store);
                self.flow.graph.copy(contents, call.result);
            }
            Access::Write(store) => {
                let contents = contents(store);
                self.flow.graph.copy(call.args[2], contents);
            }
            Access::Serve | Access::Start => {
                let Some(caller) = self.flow.in_project(call.spot).map(|spot| self.flow.function(spot.copy)) else {
                    return;
                };
                let module = if let Access::Start = access {
                    Some(outline)
                } else {
                    self.evaluator
                        .server_of(caller, outline)
                        .ok()
                        .map(|name| self.evaluator.program.grammar.leaf(Head::Atom(name)))
                };
                if let Some(module) = module {
                    let args = [self.flow.graph.node(), call.args[1]].into();
                    self.serve(module, |this, copy| this.link(copy, &Call { args, ..call.clone() }));
                }
            }
        }
    }

    /// Code that the grammar does not have must write the stores that its own code only reads.
    pub(super) fn open_unwritten_stores(&mut self) {
        for &contents in self.stores.values() {
            if self.flow.graph.values(contents).is_empty() {
                self.flow.graph.copy(Node::UNKNOWN, contents);
            }
        }
    }

    /// The loop of the checked module's behaviour is a root.
    pub(super) fn start_server(&mut self) {
        let program = &mut self.evaluator.program;
        if program.own_count() > 0 {
            let name = program.module_of(FnId(0)).header().name.clone();
            let (module, start) = (program.grammar.atom(&name), program.grammar.atom("start"));
            self.serve(module, |this, copy| {
                let start = this.flow.graph.literal(&mut this.evaluator.program.grammar, None, start);
                this.flow.graph.copy(start, this.flow.copy(copy).params[1]);
                this.flow.roots.push(Root::Server(copy, module));
            });
        }
    }

    /// Finds the loop that runs a callback module. It takes that module and an event, and `enter` gives the event.
    fn serve(&mut self, module: Ty, enter: impl FnOnce(&mut Self, super::CopyId)) {
        let main = self.flow.models.server_loop(&mut self.evaluator.program, module);
        let Some(copy) = main.and_then(|main| self.copy_of(main, Context::Server(module), 0)) else {
            return;
        };
        let name = self.flow.graph.literal(&mut self.evaluator.program.grammar, None, module);
        self.flow.graph.copy(name, self.flow.copy(copy).params[0]);
        enter(self, copy);
    }
}
