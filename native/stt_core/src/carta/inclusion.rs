//! The paper's question: does the automaton accept every tree of a grammar? Findings need disjointness instead.
//!
//! A tree escapes several transitions for its constructor if each of them rejects one of its children, so the search
//! deals the transitions out to the children. A smallest such tree never meets the same question twice on a path.

use crate::grammar::{Grammar, Head, Production, Ty, Tys};
use crate::limits;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Inclusion<T = String> {
    Holds,
    /// A tree of the grammar that the automaton rejects.
    Counterexample(T),
    /// The budget ran out, or the answer lies inside maps, bitstrings or funs.
    Undecided,
}

/// Whether each tree of `trees` is accepted by one of `states`.
pub fn inclusion(grammar: &mut Grammar, trees: Ty, states: &[Ty]) -> Inclusion<Ty> {
    let deadline = grammar.steps + limits::INCLUSION_STEPS;
    let mut search = TreeSearch { grammar, path: Vec::new(), deadline, is_exhaustive: true };
    match search.rejected(trees, states) {
        Some(tree) => Inclusion::Counterexample(tree),
        None if search.is_exhaustive => Inclusion::Holds,
        None => Inclusion::Undecided,
    }
}

struct TreeSearch<'g> {
    grammar: &'g mut Grammar,
    path: Vec<(Ty, Tys)>,
    deadline: u64,
    is_exhaustive: bool,
}

impl TreeSearch<'_> {
    fn rejected(&mut self, trees: Ty, states: &[Ty]) -> Option<Ty> {
        let mut question = (trees, Tys::from_slice(states));
        question.1.sort_unstable();
        question.1.dedup();
        self.grammar.steps += 1 + self.path.len() as u64;
        if self.grammar.steps > self.deadline {
            self.is_exhaustive = false;
            return None;
        }
        if self.path.contains(&question) || states.iter().any(|&state| self.grammar.is_subset(trees, state)) {
            return None;
        }
        self.path.push(question);
        let mut productions = self.grammar.productions(trees).to_vec();
        productions.sort_by_key(|production| production.kids.len());
        let found = productions.iter().find_map(|production| match production.head {
            Head::Tuple { .. } | Head::Cons => self.rejected_node(production, states),
            _ => self.rejected_leaf(production, states),
        });
        self.path.pop();
        found
    }

    fn rejected_node(&mut self, node: &Production, states: &[Ty]) -> Option<Ty> {
        let mut transitions = Vec::new();
        for &state in states {
            for transition in self.grammar.productions(state).iter() {
                match (transition.head, node.head) {
                    (Head::Any, _) | (Head::AnyTuple, Head::Tuple { .. }) => return None,
                    (Head::Tuple { arity, .. }, Head::Tuple { arity: own, .. }) if arity == own => {}
                    (Head::Cons, Head::Cons) => {}
                    _ => continue,
                }
                if transition.kids.iter().zip(&node.kids).all(|(&state, &kid)| self.grammar.overlaps(state, kid)) {
                    transitions.push(transition.kids.clone());
                }
            }
        }
        self.deal(node, &transitions, &mut vec![Tys::new(); node.kids.len()])
    }

    /// `dealt` holds, for each child, the states that must reject it.
    fn deal(&mut self, node: &Production, transitions: &[Tys], dealt: &mut [Tys]) -> Option<Ty> {
        let Some((transition, others)) = transitions.split_first() else {
            let kids = node.kids.iter().zip(&*dealt).map(|(&kid, states)| self.rejected(kid, states));
            let kids: Tys = kids.collect::<Option<_>>()?;
            return Some(self.grammar.build(node.head, &kids));
        };
        (0..dealt.len()).find_map(|index| {
            dealt[index].push(transition[index]);
            let found = self.rejected(node.kids[index], &dealt[index]).and_then(|_| self.deal(node, others, dealt));
            dealt[index].pop();
            found
        })
    }

    fn rejected_leaf(&mut self, leaf: &Production, states: &[Ty]) -> Option<Ty> {
        let grammar = &mut *self.grammar;
        let whole = grammar.build(leaf.head, &leaf.kids);
        // An integer that no state takes lies at an end of the range, or just beside one of theirs.
        let ranges = states.iter().chain([&whole]).flat_map(|&ty| grammar.productions(ty).to_vec());
        let bounds = ranges.flat_map(|p| if let Head::Int(r) = p.head { vec![r.low, r.high] } else { Vec::new() });
        let mut integers: Vec<_> =
            bounds.flat_map(|n| [n.saturating_sub(1), n, n.saturating_add(1)]).chain([0]).collect();
        integers.sort_by_key(|n| n.unsigned_abs());
        let mut samples = vec![grammar.atom("other"), Ty::NIL, grammar.tuple(&[])];
        samples.extend(integers.into_iter().map(|n| grammar.int(n)));
        samples.extend([Ty::FLOAT, Ty::PID, Ty::PORT, Ty::REFERENCE, whole]);
        let found = samples.into_iter().find(|&sample| {
            grammar.is_subset(sample, whole) && !states.iter().any(|&state| grammar.overlaps(sample, state))
        });
        self.is_exhaustive &= found.is_some()
            || matches!(leaf.head, Head::Int(_))
            || states.iter().any(|&state| grammar.is_subset(whole, state));
        found
    }
}
