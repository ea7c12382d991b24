//! What the whole project does with the value of one source: whether any place accepts it, and whether it can get out
//! of sight.
//!
//! The grammar starts from the checked module, so it lacks the other callers of the functions that return the value.
//! They are taken in here, for the few values that are about to be reported. If a budget runs out, the value counts
//! as used.

use rustc_hash::FxHashSet;

use super::build::Builder;
use super::calls::Call;
use super::{Context, CopyId, Form, Node, Root, ValueId};
use crate::grammar::{FnId, Head, Ty};
use crate::limits;
use crate::pmrs::Topic;
use crate::pmrs::matching::children;

/// What some operation does with the values of a non-terminal, other than to pass them on.
#[derive(Clone)]
pub(super) enum Use {
    /// A pattern, a guard or a behaviour takes those that are in this state.
    Matches(Ty),
    /// A built-in or a library does, and what lies inside them is not followed.
    Consumes(Ty),
    /// They go where the grammar does not follow.
    Leaves,
    /// Nothing reads them.
    Drops,
    /// A pattern has `_` for this element of theirs.
    Ignores(usize),
    /// They are passed to a function of the project for which there was no room.
    Passes(FnId, Call),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fate {
    /// Some place accepts it, or may do so.
    Used,
    /// None does, but it can go where it is not followed: to an unknown caller, a store, a process or unknown code.
    Open,
    /// None does, and every place that it reaches is known. One of them drops it without a look.
    Ignored,
    /// None does, and none drops it.
    Closed,
}

/// One value, and the values that hold it at any depth.
struct Holders {
    value: ValueId,
    all: FxHashSet<ValueId>,
}

impl Builder<'_, '_> {
    pub(super) fn note(&mut self, node: Node, what: Use) {
        if node != Node::UNKNOWN {
            self.uses.push((node, what));
        }
    }

    pub fn fate(&mut self, value: ValueId) -> Fate {
        let mut searched = FxHashSet::default();
        let (mut room, mut modules) = (limits::USE_OPERATIONS, limits::USE_MODULES);
        let deadline = self.flow.graph.steps + limits::USE_STEPS;
        // From here on a function is taken in only if the value can reach it.
        self.room = 0;
        loop {
            self.solve_until(deadline);
            let holders = self.holders(value);
            let fate = self.fate_so_far(&holders);
            if fate == Fate::Used {
                return fate;
            }
            let callees = self.unread_callees(&holders);
            let returning = self.flow.copy_ids().filter(|&copy| self.holds(&holders, self.flow.copy(copy).result));
            let returning: Vec<_> = returning.filter(|&copy| searched.insert(copy)).collect();
            if callees.is_empty() && returning.is_empty() {
                return fate;
            }
            let callers: Option<Vec<_>> = returning.into_iter().map(|copy| self.callers(copy, &mut modules)).collect();
            let Some(callers) = callers else { return Fate::Used };
            let callers = callers.into_iter().flatten().map(|caller| (caller, None));
            for (function, call) in callees.into_iter().map(|(callee, call)| (callee, Some(call))).chain(callers) {
                match (self.take_in(function, &mut room), call) {
                    (Some(copy), Some(call)) => self.link(copy, &call),
                    (Some(copy), None) if self.flow.copy(copy).callers.is_empty() => self.pass_unknown(copy),
                    (Some(_), None) => {}
                    (None, _) => return Fate::Used,
                }
            }
        }
    }

    fn take_in(&mut self, function: FnId, room: &mut i64) -> Option<CopyId> {
        self.room = *room;
        let copy = self.copy_of(function, Context::Project, 0);
        *room = std::mem::take(&mut self.room);
        copy
    }

    /// The calls that are given the value and were not followed. Each is handed out once.
    fn unread_callees(&mut self, holders: &Holders) -> Vec<(FnId, Call)> {
        let mut uses = std::mem::take(&mut self.uses);
        let is_unread = |(node, what): &mut (Node, Use)| matches!(what, Use::Passes(..)) && self.holds(holders, *node);
        let unread = uses.extract_if(.., is_unread).filter_map(|(_, what)| match what {
            Use::Passes(function, call) => Some((function, call)),
            _ => None,
        });
        let unread = unread.collect();
        self.uses = uses;
        unread
    }

    /// The functions of the project that name this one. None if they lie in more than `modules` other modules.
    fn callers(&mut self, copy: CopyId, modules: &mut usize) -> Option<Vec<FnId>> {
        let (function, program) = (self.flow.function(copy), &mut self.evaluator.program);
        if self.flow.copy(copy).context != Context::Project {
            return Some(Vec::new());
        }
        let mut callers: Vec<_> = program.uses(function).iter().map(|at| at.function).collect();
        let (home, signature) = (program.home_name(function), program.signature(function).clone());
        if !signature.exported {
            return Some(callers);
        }
        let others = program.related(Topic::Callers, &format!("{}:{}", program.grammar.name(home), signature.name));
        *modules = modules.checked_sub(others.len())?;
        for other in others {
            let other = program.grammar.symbol(&other);
            let all = program.functions_of(other);
            let all = program.reach(all);
            let name = program.grammar.symbol(&signature.name);
            let calling = all.iter().filter(|rules| rules.names_function(&program.grammar, home, name));
            callers.extend(calling.map(|rules| rules.function));
        }
        Some(callers)
    }

    fn holders(&mut self, value: ValueId) -> Holders {
        let (graph, grammar) = (&self.flow.graph, &mut self.evaluator.program.grammar);
        let own = graph.value(value);
        // A part of a literal is a value of its own, from the same operation.
        let is_whole = |&id: &ValueId| {
            let other = graph.value(id);
            let is_spelled = matches!(other.form, Form::Literal | Form::Result(_));
            id == value || is_spelled && other.source == own.source && grammar.holds(other.outline, own.outline)
        };
        let mut all: FxHashSet<_> = graph.value_ids().filter(is_whole).collect();
        loop {
            let count = all.len();
            for id in graph.value_ids() {
                let holds = |part: Node| graph.values(part).iter().any(|inner| all.contains(inner));
                if !all.contains(&id) && graph.value(id).form.parts().any(holds) {
                    all.insert(id);
                }
            }
            if all.len() == count {
                return Holders { value, all };
            }
        }
    }

    fn holds(&self, holders: &Holders, node: Node) -> bool {
        self.flow.graph.values(node).iter().any(|id| holders.all.contains(id))
    }

    /// By the code that the grammar has now.
    fn fate_so_far(&mut self, holders: &Holders) -> Fate {
        let graph = &self.flow.graph;
        // Records of one name share their fields, so any of them stands for one that was dropped.
        let is_lost = |&id: &ValueId| {
            graph.was_dropped(id) && (id == holders.value || !matches!(graph.value(id).form, Form::Record(..)))
        };
        if !graph.is_complete() || holders.all.iter().any(is_lost) {
            return Fate::Used;
        }
        let is_returned = |copy| self.is_entry(copy) && self.holds(holders, self.flow.copy(copy).result);
        let mut fate = if self.flow.copy_ids().any(is_returned) { Fate::Open } else { Fate::Closed };
        let uses: Vec<_> = self.uses.iter().filter(|(node, _)| self.holds(holders, *node)).cloned().collect();
        let mut seen = FxHashSet::default();
        for (node, what) in uses {
            let outer: Vec<_> = self.outer(holders, node).collect();
            fate = fate.min(match what {
                Use::Matches(state) | Use::Consumes(state) if self.accepts(holders, node, state, &mut seen) => {
                    Fate::Used
                }
                Use::Consumes(_) if !outer.is_empty() => Fate::Open,
                Use::Leaves => Fate::Open,
                Use::Drops => Fate::Ignored,
                Use::Ignores(index) if outer.iter().any(|&id| self.has_in_part(holders, id, index)) => Fate::Ignored,
                _ => Fate::Closed,
            });
        }
        fate
    }

    fn has_in_part(&mut self, holders: &Holders, id: ValueId, index: usize) -> bool {
        let part = self.flow.graph.part(&mut self.evaluator.program.grammar, id, index);
        part.is_some_and(|part| self.holds(holders, part))
    }

    /// Whether unknown code may get its result. A callback's goes to its behaviour's loop.
    fn is_entry(&self, copy: CopyId) -> bool {
        let is_exported = self.evaluator.program.signature(self.flow.function(copy)).exported;
        self.flow.copy(copy).context == Context::Project
            && (is_exported || self.flow.roots.contains(&Root::Function(copy)))
            && !self.flow.is_callback(copy)
    }

    /// The node's values that have the value inside them.
    fn outer(&self, holders: &Holders, node: Node) -> impl Iterator<Item = ValueId> {
        self.flow.graph.values(node).iter().copied().filter(|id| *id != holders.value && holders.all.contains(id))
    }

    /// Whether the state takes the value itself, or asks for it by its shape inside another.
    fn accepts(&mut self, holders: &Holders, node: Node, state: Ty, seen: &mut FxHashSet<(Node, Ty)>) -> bool {
        if !seen.insert((node, state)) {
            return false;
        }
        let (graph, grammar) = (&self.flow.graph, &mut self.evaluator.program.grammar);
        if graph.values(node).contains(&holders.value) && grammar.overlaps(graph.value(holders.value).outline, state) {
            return true;
        }
        let outer: Vec<_> = self.outer(holders, node).collect();
        let parts: Vec<_> = outer.into_iter().flat_map(|id| self.part_states(id, state)).collect();
        parts.into_iter().any(|(part, state)| state != Ty::ANY && self.accepts(holders, part, state, seen))
    }

    /// What the state asks of each part of a value that it may take.
    fn part_states(&mut self, id: ValueId, state: Ty) -> Vec<(Node, Ty)> {
        let (graph, grammar) = (&mut self.flow.graph, &mut self.evaluator.program.grammar);
        let (outline, form) = (graph.value(id).outline, graph.value(id).form.clone());
        match (grammar.only(outline).map(|only| (only.head, only.kids.len())), form) {
            _ if !grammar.overlaps(outline, state) => Vec::new(),
            (_, Form::Map { base, entries }) => {
                let held = entries.iter().map(|&(key, held)| {
                    let field = grammar.map_get(state, key);
                    (held, grammar.present(field))
                });
                held.chain([(base, state)]).collect()
            }
            (Some((head @ (Head::Tuple { .. } | Head::Cons), count)), _) => {
                let states = children(grammar, state, head, count).into_iter().enumerate();
                states.filter_map(|(index, state)| Some((graph.part(grammar, id, index)?, state))).collect()
            }
            _ => Vec::new(),
        }
    }
}
