//! The order in which what callers hand down is passed on until it is stable: callers first, and each once a round.

use std::collections::BTreeSet;

use petgraph::graph::{DiGraph, NodeIndex};

use crate::grammar::{Grammar, Ty};
use crate::limits;

pub struct Worklist {
    items: Vec<Turn>,
    pending: BTreeSet<(Turn, usize)>,
}

/// When an item is next taken; the least comes first.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Turn {
    /// How often it has been taken.
    passes: u32,
    /// Callers have lower ranks than their callees.
    rank: usize,
}

impl Worklist {
    /// The items are numbered from 0, and each edge leads from a caller to a callee. None is pending yet.
    pub fn new(count: usize, edges: impl IntoIterator<Item = (usize, usize)>) -> Self {
        let mut graph = DiGraph::<(), ()>::new();
        (0..count).for_each(|_| _ = graph.add_node(()));
        graph.extend_with_edges(edges.into_iter().map(|(from, to)| (NodeIndex::new(from), NodeIndex::new(to))));
        let mut items = vec![Turn::default(); count];
        for (rank, node) in petgraph::algo::kosaraju_scc(&graph).iter().flatten().rev().enumerate() {
            items[node.index()].rank = rank;
        }
        Worklist { items, pending: BTreeSet::new() }
    }

    pub fn add(&mut self, item: usize) {
        self.pending.insert((self.items[item], item));
    }

    pub fn take(&mut self) -> Option<usize> {
        let (_, item) = self.pending.pop_first()?;
        self.items[item].passes += 1;
        Some(item)
    }

    /// What the item gets from its callers, after one more. It is widened the more, the more often the item was taken.
    pub fn grow(&self, grammar: &mut Grammar, item: usize, old: Ty, more: Ty) -> Ty {
        let grown = match self.items[item].passes {
            0 => grammar.union(old, more),
            passes => grammar.widen(old, more, 2 * (passes - 1)),
        };
        if grammar.weight(grown) > limits::PARAMETER_WEIGHT { Ty::ANY } else { grown }
    }
}
