//! The names in the patterns of all the code that the flow grammar has.

use std::cell::RefCell;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::flow::Flow;
use crate::grammar::{FnId, Grammar, Head, Sym, Ty};

pub struct Vocabulary {
    /// Atoms, tags and keys.
    pub(super) names: FxHashSet<Sym>,
    /// The atoms among them that stand alone.
    pub(super) atoms: FxHashSet<Sym>,
    /// What each function is meant to give, as far as that has been asked.
    pub(super) promises: RefCell<FxHashMap<FnId, Option<Ty>>>,
    /// Tagged tuples, each in its size.
    pub(super) constructors: FxHashSet<Head>,
}

impl Vocabulary {
    pub fn of(grammar: &Grammar, flow: &Flow) -> Self {
        let cases = flow.demands.iter().filter(|demand| demand.error.is_some());
        let states: Vec<_> = cases.flat_map(|demand| demand.rows.iter().flatten().copied()).collect();
        let (mut names, mut constructors, mut alone) = (FxHashSet::default(), FxHashSet::default(), states.clone());
        for production in grammar.reachable(states).into_iter().flat_map(|ty| grammar.productions(ty).to_vec()) {
            names.extend(production.head.tag());
            constructors.extend(matches!(production.head, Head::Tuple { tag: Some(_), .. }).then_some(production.head));
            alone.extend(production.kids.iter().skip(usize::from(production.head.tag().is_some())));
            if let Head::Map(_) = production.head {
                names.extend(grammar.map_parts(&production).0.iter().filter_map(|&(key, _)| grammar.as_atom(key)));
            }
        }
        alone.sort_unstable();
        alone.dedup();
        let heads = alone.into_iter().flat_map(|ty| grammar.productions(ty).to_vec()).map(|production| production.head);
        Vocabulary {
            names,
            constructors,
            promises: RefCell::default(),
            atoms: heads.filter(|head| matches!(head, Head::Atom(_))).filter_map(Head::tag).collect(),
        }
    }
}
