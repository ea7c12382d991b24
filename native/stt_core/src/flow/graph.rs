//! Non-terminals, the edges between them, and the propagation of values along those edges.

use std::collections::VecDeque;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use super::Spot;
use crate::grammar::{Grammar, Head, Ty};
use crate::limits;

const SEARCHED_EDGES: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Node(u32);

impl Node {
    /// It derives only the unknown value.
    pub const UNKNOWN: Node = Node(0);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ValueId(u32);

impl ValueId {
    pub const UNKNOWN: ValueId = ValueId(0);
}

#[derive(Clone)]
pub struct Value {
    /// None for a value that no one place builds.
    pub source: Option<Spot>,
    /// What the place itself spells out, with `?` for its variables.
    pub outline: Ty,
    pub form: Form,
}

#[derive(Clone, PartialEq)]
pub enum Form {
    /// The outline says it all: a literal, or a part of one.
    Literal,
    /// The same for one alternative of what a call gives, if its code is not followed. It holds all the alternatives.
    Result(Ty),
    /// A tuple, a list cell or a closure.
    Built(Head, Rc<[Node]>),
    /// A record. All records of one name share their fields' nodes, or each update would copy every field.
    Record(Head, Rc<[Node]>),
    Map {
        base: Node,
        entries: Rc<[(Ty, Node)]>,
    },
}

impl Form {
    pub fn parts(&self) -> impl Iterator<Item = Node> {
        let (parts, base, entries): (&[_], _, &[_]) = match self {
            Form::Built(_, parts) | Form::Record(_, parts) => (parts, None, &[]),
            Form::Map { base, entries } => (&[], Some(*base), entries),
            Form::Literal | Form::Result(_) => (&[], None, &[]),
        };
        parts.iter().copied().chain(base).chain(entries.iter().map(|&(_, held)| held))
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Edge {
    Copy(Node),
    /// A clause: the values that may be in `keep`, and are not all in `drop`.
    Filter {
        to: Node,
        keep: Ty,
        drop: Ty,
    },
    /// The values that may be in what the evaluator found for a call.
    Within {
        to: Node,
        keep: Ty,
    },
    /// One child of the tuples or list cells that may have this shape.
    Part {
        to: Node,
        shape: Ty,
        index: u32,
    },
    /// The rows whose first element may be this key.
    Row {
        to: Node,
        key: Ty,
    },
    /// What maps hold under a key.
    Key {
        to: Node,
        key: Ty,
    },
    /// The builder is told of each value, under this number.
    Listen(u32),
}

#[derive(Default)]
struct NonTerminal {
    values: SmallVec<[ValueId; 4]>,
    /// Their outlines, side by side so that they can be counted at a glance.
    outlines: SmallVec<[Ty; 4]>,
    /// Each with the number of values that it has been given.
    edges: SmallVec<[(Edge, u32); 1]>,
    is_pending: bool,
    has_unknown: bool,
}

pub struct Graph {
    nodes: Vec<NonTerminal>,
    values: Vec<Value>,
    is_matched: Vec<bool>,
    was_dropped: Vec<bool>,
    spelled: FxHashMap<(Option<Spot>, Ty), Node>,
    /// Those past a non-terminal's first [`SEARCHED_EDGES`].
    later_edges: FxHashSet<(Node, Edge)>,
    pending: VecDeque<Node>,
    pub(super) heard: VecDeque<(u32, ValueId)>,
    /// How often a value has crossed an edge.
    pub steps: u64,
}

impl Graph {
    pub(super) fn new() -> Self {
        let (values, outlines) = (smallvec![ValueId::UNKNOWN], smallvec![Ty::ANY]);
        let unknown = NonTerminal { values, outlines, has_unknown: true, ..NonTerminal::default() };
        let values = vec![Value { source: None, outline: Ty::ANY, form: Form::Result(Ty::ANY) }];
        let (spelled, later_edges, pending, heard) = Default::default();
        let (is_matched, was_dropped) = (vec![true], vec![false]);
        Graph { nodes: vec![unknown], values, is_matched, was_dropped, spelled, later_edges, pending, heard, steps: 0 }
    }

    pub fn values(&self, node: Node) -> &[ValueId] {
        &self.nodes[node.0 as usize].values
    }

    pub fn has_unknown(&self, node: Node) -> bool {
        self.nodes[node.0 as usize].has_unknown
    }

    pub fn value(&self, value: ValueId) -> &Value {
        &self.values[value.0 as usize]
    }

    /// Whether it reaches a pattern that is written for its constructor, and takes it.
    pub fn is_matched(&self, value: ValueId) -> bool {
        self.is_matched[value.0 as usize]
    }

    /// Whether some non-terminal had no room for it, so that it may go further than the grammar shows.
    pub(super) fn was_dropped(&self, value: ValueId) -> bool {
        self.was_dropped[value.0 as usize]
    }

    pub(super) fn value_ids(&self) -> impl Iterator<Item = ValueId> + use<> {
        (0..self.values.len() as u32).map(ValueId)
    }

    /// Whether every value has gone as far as it can. If the steps ran out, a place may lack some that reach it.
    pub fn is_complete(&self) -> bool {
        self.pending.is_empty()
    }

    pub(super) fn node(&mut self) -> Node {
        self.nodes.push(NonTerminal::default());
        Node(self.nodes.len() as u32 - 1)
    }

    /// A non-terminal with this one production.
    pub(super) fn holding(&mut self, value: Value) -> Node {
        let node = self.node();
        self.add_new(node, value);
        node
    }

    pub(super) fn add_new(&mut self, node: Node, value: Value) {
        self.values.push(value);
        self.is_matched.push(false);
        self.was_dropped.push(false);
        self.add(node, ValueId(self.values.len() as u32 - 1));
    }

    /// A non-terminal for a literal.
    pub(super) fn literal(&mut self, grammar: &mut Grammar, source: Option<Spot>, ty: Ty) -> Node {
        self.spelling(grammar, source, ty, &Form::Literal)
    }

    /// A non-terminal for what a call that is not followed may give.
    pub(super) fn result(&mut self, grammar: &mut Grammar, source: Option<Spot>, ty: Ty) -> Node {
        self.spelling(grammar, source, ty, &Form::Result(ty))
    }

    /// A non-terminal with a value for each production of `ty`, which are literals or results as `like` is.
    fn spelling(&mut self, grammar: &mut Grammar, source: Option<Spot>, ty: Ty, like: &Form) -> Node {
        let form = if *like == Form::Literal { Form::Literal } else { Form::Result(ty) };
        let productions = grammar.productions(ty);
        if productions.first().is_some_and(|first| first.head == Head::Any) || productions.len() > limits::FLOW_VALUES {
            return Node::UNKNOWN;
        }
        if let Some(&node) = self.spelled.get(&(source, ty)) {
            return node;
        }
        let node = self.node();
        for production in productions.iter().filter(|production| production.head != Head::Absent) {
            let outline = if productions.len() == 1 { ty } else { grammar.build(production.head, &production.kids) };
            self.add_new(node, Value { source, outline, form: form.clone() });
        }
        self.spelled.insert((source, ty), node);
        node
    }

    /// Values without parts of their own that look alike also go alike, so a few stand for them all.
    fn add(&mut self, node: Node, id: ValueId) {
        let (entry, value) = (&mut self.nodes[node.0 as usize], &self.values[id.0 as usize]);
        if entry.has_unknown && id == ValueId::UNKNOWN {
            return;
        }
        let (alike, is_full) = (count(&entry.outlines, value.outline), entry.values.len() >= limits::FLOW_VALUES);
        if alike > 0 && count(&entry.values, id) > 0 {
            return;
        }
        let has_twins = !matches!(value.form, Form::Built(..) | Form::Map { .. }) && alike >= limits::FLOW_TWINS;
        if (has_twins || is_full) && id != ValueId::UNKNOWN {
            self.was_dropped[id.0 as usize] = true;
            if !has_twins {
                self.add(node, ValueId::UNKNOWN);
            }
            return;
        }
        entry.values.push(id);
        entry.outlines.push(value.outline);
        entry.has_unknown |= id == ValueId::UNKNOWN;
        self.wake(node);
    }

    fn wake(&mut self, node: Node) {
        let entry = &mut self.nodes[node.0 as usize];
        if !entry.is_pending && !entry.edges.is_empty() && !entry.values.is_empty() {
            entry.is_pending = true;
            self.pending.push_back(node);
        }
    }

    pub(super) fn edge(&mut self, from: Node, edge: Edge) {
        match edge {
            Edge::Copy(to) if to == from => {}
            Edge::Copy(to) if from == Node::UNKNOWN => self.add(to, ValueId::UNKNOWN),
            Edge::Copy(_) | Edge::Key { .. } | Edge::Row { .. } if !self.is_new(from, edge) => {}
            _ => {
                self.nodes[from.0 as usize].edges.push((edge, 0));
                self.wake(from);
            }
        }
    }

    /// Most non-terminals have a few edges, which are searched faster than a table.
    fn is_new(&mut self, from: Node, edge: Edge) -> bool {
        let edges = &self.nodes[from.0 as usize].edges;
        edges.iter().take(SEARCHED_EDGES).all(|&(other, _)| other != edge)
            && (edges.len() < SEARCHED_EDGES || self.later_edges.insert((from, edge)))
    }

    pub(super) fn copy(&mut self, from: Node, to: Node) {
        self.edge(from, Edge::Copy(to));
    }

    /// A new non-terminal at the end of an edge.
    pub(super) fn derived(&mut self, from: Node, edge: impl FnOnce(Node) -> Edge) -> Node {
        let to = self.node();
        match edge(to) {
            Edge::Part { .. } | Edge::Key { .. } if from == Node::UNKNOWN => return Node::UNKNOWN,
            edge => self.edge(from, edge),
        }
        to
    }

    /// Passes values on until all have arrived, or `steps` is past the deadline.
    pub(super) fn propagate(&mut self, grammar: &mut Grammar, deadline: u64) {
        while self.steps <= deadline
            && let Some(node) = self.pending.pop_front()
        {
            let at = node.0 as usize;
            self.nodes[at].is_pending = false;
            for index in 0..self.nodes[at].edges.len() {
                let (count, (edge, done)) = (self.nodes[at].values.len(), self.nodes[at].edges[index]);
                self.nodes[at].edges[index].1 = count as u32;
                for position in done as usize..count {
                    self.cross(grammar, edge, self.nodes[at].values[position]);
                }
            }
        }
    }

    fn cross(&mut self, grammar: &mut Grammar, edge: Edge, id: ValueId) {
        self.steps += 1;
        let outline = self.value(id).outline;
        match edge {
            Edge::Copy(to) => self.add(to, id),
            Edge::Listen(listener) => self.heard.push_back((listener, id)),
            // What has passed a test for a few atoms is one of them, and may name a function.
            Edge::Filter { to, keep, .. } if id == ValueId::UNKNOWN && are_atoms(grammar, keep) => {
                let atoms = self.result(grammar, None, keep);
                self.copy(atoms, to);
            }
            Edge::Within { to, keep } if id == ValueId::UNKNOWN => {
                let known = self.result(grammar, None, keep);
                self.copy(known, to);
            }
            Edge::Filter { to, .. } | Edge::Part { to, .. } | Edge::Key { to, .. } if id == ValueId::UNKNOWN => {
                self.add(to, id);
            }
            Edge::Filter { to, keep, drop } => {
                if grammar.overlaps(outline, keep) && !grammar.is_subset(outline, drop) {
                    self.is_matched[id.0 as usize] =
                        self.is_matched[id.0 as usize] || takes_apart(grammar, keep, outline);
                    self.add(to, id);
                }
            }
            Edge::Row { to, key } => {
                let own = grammar.only(outline).and_then(|row| row.kids.first().copied());
                if own.is_none_or(|own| grammar.overlaps(own, key)) {
                    self.add(to, id);
                }
            }
            Edge::Within { to, keep } => {
                if grammar.overlaps(outline, keep) {
                    self.add(to, id);
                }
            }
            Edge::Part { to, shape, index } => {
                if grammar.overlaps(outline, shape) {
                    let part = self.part(grammar, id, index as usize);
                    part.into_iter().for_each(|part| self.copy(part, to));
                }
            }
            Edge::Key { to, key } => self.look_up(grammar, id, key, to),
        }
    }

    /// One child of a tuple, a list cell or a closure. None if it has no such child.
    pub(super) fn part(&mut self, grammar: &mut Grammar, id: ValueId, index: usize) -> Option<Node> {
        let Value { source, outline, form } = self.value(id).clone();
        if let Form::Built(_, parts) | Form::Record(_, parts) = form {
            return parts.get(index).copied();
        }
        let production = grammar.only(outline)?;
        let (head, first, part) =
            (production.head, production.kids.first().copied(), production.kids.get(index).copied());
        let part = match (head, first) {
            (Head::AnyTuple, _) => Ty::ANY,
            // The characters of a string would crowd out all other values.
            (Head::Cons, Some(first)) if grammar.as_int(first).is_some() && is_text(grammar, outline) => {
                let part = if index == 0 { Ty::INT } else { grammar.list_of(Ty::INT) };
                return Some(self.result(grammar, None, part));
            }
            _ => part?,
        };
        Some(self.spelling(grammar, source, part, &form))
    }

    fn look_up(&mut self, grammar: &mut Grammar, id: ValueId, key: Ty, to: Node) {
        let Value { source, outline, form } = self.value(id).clone();
        match form {
            Form::Map { base, entries } => {
                for &(own_key, held) in entries.iter() {
                    if grammar.overlaps(own_key, key) {
                        self.copy(held, to);
                    }
                }
                if !(grammar.is_singleton(key) && entries.iter().any(|entry| entry.0 == key)) {
                    self.edge(base, Edge::Key { to, key });
                }
            }
            Form::Literal | Form::Result(_) => {
                let held = grammar.map_get(outline, key);
                let held = self.spelling(grammar, source, held, &form);
                self.copy(held, to);
            }
            Form::Built(..) | Form::Record(..) => {}
        }
    }
}

/// Without an early way out, the processor compares many at once.
fn count<T: PartialEq>(all: &[T], wanted: T) -> usize {
    all.iter().map(|one| u32::from(*one == wanted)).sum::<u32>() as usize
}

fn is_text(grammar: &mut Grammar, list: Ty) -> bool {
    let text = grammar.list_of(Ty::INT);
    grammar.is_subset(list, text)
}

fn are_atoms(grammar: &Grammar, ty: Ty) -> bool {
    grammar.productions(ty).iter().all(|production| matches!(production.head, Head::Atom(_)))
}

fn takes_apart(grammar: &Grammar, shape: Ty, outline: Ty) -> bool {
    let Some(own) = grammar.only(outline).map(|only| only.head.label()) else { return false };
    shape != Ty::ANY
        && grammar.productions(shape).iter().any(|production| match (production.head, own) {
            (Head::Tuple { arity, .. }, Head::Tuple { arity: size, .. }) => arity == size,
            (head, _) => head.label() == own,
        })
}
