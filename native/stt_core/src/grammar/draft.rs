//! Grammars under construction, which may hold cycles: emptiness, minimisation and entry into the arena.

use std::collections::hash_map::Entry;
use std::hash::Hash;

use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;

use super::{Grammar, Node, Production, Ty, digest, marks};
use crate::limits;

const DRAFTED: u32 = 1 << 31;

fn drafted(index: usize) -> Ty {
    Ty(DRAFTED | index as u32)
}

fn draft_index(ty: Ty) -> Option<usize> {
    (ty.0 & DRAFTED != 0).then_some((ty.0 & !DRAFTED) as usize)
}

fn rename(productions: &mut [Production], name: impl Fn(usize) -> Ty) {
    for kid in productions.iter_mut().flat_map(|production| &mut production.kids) {
        *kid = draft_index(*kid).map_or(*kid, &name);
    }
}

fn renamed(productions: &[Production], name: impl Fn(usize) -> Ty) -> Vec<Production> {
    let mut productions = productions.to_vec();
    rename(&mut productions, name);
    productions
}

/// Non-terminals that may refer to each other and to the arena. Each is made for a key, which says what it stands for.
pub(super) struct Draft<Key> {
    nodes: Vec<Vec<Production>>,
    unfilled: Vec<(Ty, Key)>,
}

impl<Key> Default for Draft<Key> {
    fn default() -> Self {
        Draft { nodes: Vec::new(), unfilled: Vec::new() }
    }
}

impl<Key: Clone + Eq + Hash> Draft<Key> {
    pub fn reserve(&mut self) -> Ty {
        self.nodes.push(Vec::new());
        drafted(self.nodes.len() - 1)
    }

    pub fn node_for(&mut self, made: &mut FxHashMap<Key, Ty>, key: Key) -> Ty {
        match made.entry(key) {
            Entry::Occupied(entry) => *entry.get(),
            Entry::Vacant(entry) => {
                let node = self.reserve();
                self.unfilled.push((node, entry.key().clone()));
                *entry.insert(node)
            }
        }
    }

    pub fn next_unfilled(&mut self) -> Option<(Ty, Key)> {
        if self.is_too_large() { None } else { self.unfilled.pop() }
    }

    pub fn is_too_large(&self) -> bool {
        self.nodes.len() > limits::DRAFT_NODES
    }

    pub fn fill(&mut self, node: Ty, productions: impl IntoIterator<Item = Production>) {
        if let Some(index) = draft_index(node) {
            self.nodes[index].extend(productions);
        }
    }

    /// Drops the productions that derive no finite tree.
    fn keep_productive(&mut self) {
        let mut productive = vec![false; self.nodes.len()];
        let derives = |production: &Production, productive: &[bool]| {
            production.kids.iter().all(|&kid| draft_index(kid).map_or(kid != Ty::EMPTY, |index| productive[index]))
        };
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for (index, node) in self.nodes.iter().enumerate().rev() {
                if !productive[index] && node.iter().any(|production| derives(production, &productive)) {
                    (productive[index], changed) = (true, true);
                }
            }
        }
        for node in &mut self.nodes {
            node.retain(|production| derives(production, &productive));
        }
    }
}

impl Grammar {
    /// The least `T` with the productions that `define(T)` gives.
    pub fn recursive<P: IntoIterator<Item = Production>>(&mut self, define: impl FnOnce(Ty) -> P) -> Ty {
        let mut draft = Draft::<()>::default();
        let root = draft.reserve();
        draft.fill(root, define(root));
        self.seal(draft, root).unwrap_or(Ty::ANY)
    }

    /// Moves a draft into the arena; None if it outgrew its budget.
    pub(super) fn seal<Key: Clone + Eq + Hash>(&mut self, mut draft: Draft<Key>, root: Ty) -> Option<Ty> {
        self.steps += 4 * draft.nodes.len() as u64;
        let Some(root) = draft_index(root) else { return Some(root) };
        if draft.is_too_large() {
            return None;
        }
        draft.keep_productive();
        let mut graph = DiGraph::<(), ()>::with_capacity(draft.nodes.len(), draft.nodes.len());
        for _ in &draft.nodes {
            graph.add_node(());
        }
        for (index, node) in draft.nodes.iter().enumerate() {
            for kid in node.iter().flat_map(|production| &production.kids).filter_map(|&kid| draft_index(kid)) {
                graph.add_edge(NodeIndex::new(index), NodeIndex::new(kid), ());
            }
        }
        let mut sealed = vec![Ty::EMPTY; draft.nodes.len()];
        petgraph::algo::TarjanScc::new().run(&graph, |component| {
            for (position, member) in component.iter().enumerate() {
                sealed[member.index()] = drafted(position);
            }
            let mut take = |member: &NodeIndex| {
                let mut productions = std::mem::take(&mut draft.nodes[member.index()]);
                rename(&mut productions, |kid| sealed[kid]);
                productions
            };
            if let &[single] = component
                && !graph.contains_edge(single, single)
            {
                sealed[single.index()] = self.choice(take(&single));
            } else {
                let members = component.iter().map(take).collect();
                for (member, ty) in component.iter().zip(self.intern_cycle(members)) {
                    sealed[member.index()] = ty;
                }
            }
        });
        Some(sealed[root])
    }

    /// Merges the members that no tree tells apart, and numbers the rest by their content alone, so that equal cycles
    /// are found again however they were built.
    fn intern_cycle(&mut self, mut members: Vec<Vec<Production>>) -> Vec<Ty> {
        for member in &mut members {
            self.tidy_leaves(member);
        }
        let mut class = vec![0; members.len()];
        let mut count = 1;
        let minimal = loop {
            let signature = |member: &Vec<Production>| {
                let mut productions = renamed(member, |kid| drafted(class[kid]));
                productions.sort_unstable();
                productions.dedup();
                productions
            };
            let signatures: Vec<_> = members.iter().enumerate().map(|(i, m)| (class[i], signature(m))).collect();
            let mut distinct: Vec<_> = signatures.iter().collect();
            distinct.sort_unstable();
            distinct.dedup();
            self.steps += members.len() as u64;
            if distinct.len() == count {
                break distinct.into_iter().map(|(_, productions)| productions.clone()).collect::<Vec<_>>();
            }
            count = distinct.len();
            class = signatures.iter().map(|own| distinct.partition_point(|other| *other < own)).collect();
        };
        let first = self.cycles.get(&minimal).copied().unwrap_or_else(|| self.add_cycle(minimal));
        class.into_iter().map(|class| Ty(first.0 + class as u32)).collect()
    }

    fn add_cycle(&mut self, members: Vec<Vec<Production>>) -> Ty {
        let first = Ty(self.nodes.len() as u32);
        let kids = members.iter().flatten().flat_map(|production| &production.kids);
        let weight =
            kids.fold(0u32, |sum, &kid| sum.saturating_add(draft_index(kid).map_or_else(|| self.weight(kid), |_| 1)));
        for member in &members {
            let mut productions = renamed(member, |kid| Ty(first.0 + kid as u32));
            productions.sort_unstable();
            let (marks, digest) = (marks(&productions), digest(&productions));
            self.add(
                Node { productions: productions.into(), marks, weight, on_cycle: true, is_singleton: false },
                digest,
            );
        }
        self.cycles.insert(members, first);
        first
    }
}
