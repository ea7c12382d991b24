//! The "check" step of the paper's loop: is every tree of the flow grammar accepted where it arrives?
//!
//! A demand's states are run down the grammar from the root. A production that no transition takes is a
//! counterexample: a place that builds, and a place that rejects. Whether the path between them is open is left to
//! [`super::replay`].

use rustc_hash::FxHashSet;

use crate::flow::{Demand, Flow, Form, Need, Node, Spot, ValueId};
use crate::grammar::{Grammar, Head, Sym, Ty, Tys};
use crate::limits;
use crate::otp::spelling;
use crate::pmrs::Program;

#[derive(Clone, Copy)]
pub struct Counterexample {
    pub value: ValueId,
    pub source: Spot,
    /// An index into [`Flow::demands`].
    pub demand: usize,
    /// The non-terminal that derives the value where it is rejected.
    pub node: Node,
    /// The state that rejects it.
    pub wanted: Ty,
    pub depth: Depth,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Depth {
    /// The value is a whole subject of the operation.
    Subject,
    /// The same, but only the clauses that some values of the other subjects select reject it.
    Selected,
    /// It lies inside a subject.
    Part,
}

pub fn counterexamples(program: &mut Program, flow: &Flow) -> Vec<Counterexample> {
    let mut found = Vec::new();
    let deadline = 4 * (flow.graph.steps + limits::FLOW_STEPS);
    let mut steps = 0;
    for (index, demand) in flow.demands.iter().enumerate() {
        let (seen, start) = (FxHashSet::default(), found.len());
        let mut search =
            DemandCheck { grammar: &mut program.grammar, flow, demand: index, seen, found: &mut found, steps: 0 };
        match demand.need {
            Need::Nothing => {}
            Need::Other(excluded) => search.excluded(demand.subjects[0], excluded),
            Need::Export(_) | Need::AppliedExport => found.extend(missing_exports(program, flow, index)),
            Need::Head if demand.rows.len() > 1 && demand.subjects.len() > 1 => {
                let calls = &flow.copy(demand.spot.copy).arguments;
                calls.iter().for_each(|args| search.columns(args, &demand.rows, Depth::Subject));
                steps += search.steps;
            }
            Need::Head | Need::Shape | Need::Answer => {
                search.columns(&demand.subjects, &demand.rows, Depth::Subject);
                steps += search.steps;
            }
        }
        found[start..].sort_by_key(|example| example.value);
        if steps > deadline {
            break;
        }
    }
    found.dedup_by_key(|example| (example.value, example.demand));
    found
}

struct DemandCheck<'s> {
    grammar: &'s mut Grammar,
    flow: &'s Flow,
    demand: usize,
    seen: FxHashSet<(Node, Ty)>,
    found: &'s mut Vec<Counterexample>,
    steps: u64,
}

impl DemandCheck<'_> {
    /// Each column's state is that of the rows which the other columns can fit: the transition's context.
    fn columns(&mut self, nodes: &[Node], rows: &[Tys], depth: Depth) {
        let is_unknown = |&node: &Node| matches!(self.flow.graph.values(node), [] | [ValueId::UNKNOWN]);
        if self.steps > limits::DEMAND_CHECK_STEPS || nodes.iter().all(is_unknown) {
            return;
        }
        let mut states = vec![Tys::new(); nodes.len()];
        for row in rows {
            let mut misfits = (0..nodes.len()).filter(|&at| rows.len() > 1 && !self.may_fit(nodes[at], row[at]));
            match (misfits.next(), misfits.next()) {
                (None, _) => states.iter_mut().zip(row).for_each(|(states, &state)| states.push(state)),
                (Some(column), None) => states[column].push(row[column]),
                _ => {}
            }
        }
        for (&node, mut states) in nodes.iter().zip(states).filter(|(node, _)| **node != Node::UNKNOWN) {
            let is_open = states.contains(&Ty::ANY);
            states.retain(|state| *state != Ty::ANY);
            let wanted = self.grammar.union_all(states);
            match (is_open, depth) {
                (false, _) => self.node(node, wanted, depth),
                (true, Depth::Subject) if nodes.len() > 1 => self.node(node, wanted, Depth::Selected),
                _ => {}
            }
        }
    }

    fn excluded(&mut self, node: Node, excluded: Ty) {
        for &id in self.flow.graph.values(node) {
            let (value, demand) = (self.flow.graph.value(id), self.demand);
            let example =
                |source| Counterexample { value: id, source, demand, node, wanted: Ty::EMPTY, depth: Depth::Part };
            self.found.extend(value.source.filter(|_| self.grammar.is_subset(value.outline, excluded)).map(example));
        }
    }

    fn may_fit(&mut self, node: Node, state: Ty) -> bool {
        let values = self.flow.graph.values(node);
        self.steps += 1 + values.len() as u64 / 4;
        let fits = |&value: &ValueId| self.grammar.overlaps(self.flow.graph.value(value).outline, state);
        state == Ty::ANY || values.is_empty() || self.flow.graph.has_unknown(node) || values.iter().any(fits)
    }

    fn node(&mut self, node: Node, wanted: Ty, depth: Depth) {
        if [Ty::EMPTY, Ty::ANY].contains(&wanted) || !self.seen.insert((node, wanted)) {
            return;
        }
        for &id in self.flow.graph.values(node).iter().filter(|&&id| id != ValueId::UNKNOWN) {
            let value = self.flow.graph.value(id);
            self.steps += 1;
            if !self.grammar.overlaps(value.outline, wanted) {
                let demand = self.demand;
                let example = |source| Counterexample { value: id, source, demand, node, wanted, depth };
                self.found.extend(value.source.map(example));
            } else if depth != Depth::Selected && !self.grammar.is_subset(value.outline, wanted) {
                self.parts(&value.form, wanted);
            }
        }
    }

    fn parts(&mut self, form: &Form, wanted: Ty) {
        match form {
            Form::Built(head, parts) | Form::Record(head, parts) => {
                let is_alike = |other: Head| match (*head, other) {
                    (Head::Tuple { arity, tag }, Head::Tuple { arity: size, tag: other }) => {
                        arity == size && (tag == other || tag.is_none() || other.is_none())
                    }
                    _ => *head == other,
                };
                let transitions = self.grammar.productions(wanted);
                let rows: Vec<_> = transitions.iter().filter(|p| is_alike(p.head)).map(|p| p.kids.clone()).collect();
                self.columns(parts, &rows, Depth::Part);
            }
            Form::Map { base, entries } => {
                let mut rest = wanted;
                for &(key, held) in entries.iter() {
                    if self.grammar.is_singleton(key) {
                        let state = self.grammar.map_get(wanted, key);
                        let state = self.grammar.present(state);
                        self.node(held, state, Depth::Part);
                    }
                    rest = self.grammar.map_put(rest, key, Ty::ANY_OR_ABSENT);
                }
                self.node(*base, rest, Depth::Part);
            }
            Form::Literal | Form::Result(_) => {}
        }
    }
}

/// The names that make the call `undef` whichever of the other names that reach it they are paired with.
fn missing_exports(program: &mut Program, flow: &Flow, index: usize) -> Vec<Counterexample> {
    let Demand { subjects, need, .. } = &flow.demands[index];
    let outlines = |node| flow.graph.values(node).iter().map(|&id| (id, flow.graph.value(id).outline));
    let names = |node| outlines(node).filter_map(|(id, ty)| Some((id, program.grammar.as_atom(ty)?))).collect();
    let [modules, functions]: [Vec<(ValueId, Sym)>; 2] = [subjects[0], subjects[1]].map(names);
    let arities: Vec<_> = match *need {
        Need::Export(arity) => vec![arity],
        _ => outlines(subjects[2]).filter_map(|(_, ty)| Some(program.grammar.fixed_list(ty)?.len())).collect(),
    };
    let mut found = Vec::new();
    if arities.is_empty() || modules.len() * functions.len() > limits::FLOW_CALLEES {
        return found;
    }
    for (column, (own, others)) in [(&modules, &functions), (&functions, &modules)].into_iter().enumerate() {
        for &(value, name) in own.iter().filter(|_| !others.is_empty()) {
            let is_missing = others.iter().all(|&(_, other)| {
                let (module, function) = if column == 0 { (name, other) } else { (other, name) };
                arities.iter().all(|&arity| spelling::is_undefined(program, module, function, arity))
            });
            // A name that is written in the call itself has come no way.
            let source = flow.graph.value(value).source.filter(|&at| is_missing && at != flow.demands[index].spot);
            let (node, wanted, depth) = (subjects[column], Ty::EMPTY, Depth::Subject);
            found.extend(source.map(|source| Counterexample { value, source, demand: index, node, wanted, depth }));
        }
    }
    found
}
