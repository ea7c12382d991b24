//! The names in the patterns of all the code that the flow grammar has.

use std::cell::RefCell;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::flow::Flow;
use crate::grammar::{FnId, Grammar, Head, Sym, Ty};

pub struct Vocabulary {
    /// Atoms, tags and keys.
    pub(super) names: FxHashSet<Sym>,
    /// What each function is meant to give, as far as that has been asked.
    pub(super) promises: RefCell<FxHashMap<FnId, Option<Ty>>>,
}

impl Vocabulary {
    pub fn of(grammar: &Grammar, flow: &Flow) -> Self {
        let cases = flow.demands.iter().filter(|demand| demand.error.is_some());
        let states = cases.flat_map(|demand| demand.rows.iter().flatten().copied());
        let mut names = FxHashSet::default();
        for production in grammar.reachable(states).into_iter().flat_map(|ty| grammar.productions(ty).to_vec()) {
            names.extend(production.head.tag());
            if let Head::Map(_) = production.head {
                names.extend(grammar.map_parts(&production).0.iter().filter_map(|&(key, _)| grammar.as_atom(key)));
            }
        }
        Vocabulary { names, promises: RefCell::default() }
    }
}
