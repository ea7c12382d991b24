//! A function with one way to make a value, or one way to add to a list, has no bad arm among good ones. It only has
//! callers, and they may pass it an empty list.

use crate::eval::Site;
use crate::grammar::{Grammar, Head, Ty};
use crate::pmrs::rules::{Block, OpKind, Rules, Term};

/// How deep in a value a list is looked for.
const BLURRED_DEPTH: u32 = 4;

/// Whether another of `arms` does the job of `arm`. `is_in_elements` says that only a list's elements are wrong.
pub fn exist(rules: &Rules, sites: &[Site], arms: &[&Block], arm: &Block, is_in_elements: bool) -> bool {
    let ops = rules.ops();
    let is_passed_on = |arg: &Term| matches!(arg, Term::Var(var) if ops.iter().all(|op| !op.binds.contains(var)));
    // None unless the arm ends by calling its own function.
    let accumulates = |arm: &Block| match &arm.last()?.kind {
        OpKind::Call { function, args, .. } if *function == rules.function => Some(!args.iter().all(is_passed_on)),
        _ => None,
    };
    let is_alike = |other: &Block| match (accumulates(arm), accumulates(other)) {
        (Some(true), adds) if is_in_elements => adds == Some(true),
        (_, Some(_)) => false,
        _ => other.last().is_some_and(|op| ![Ty::EMPTY, Ty::NIL].contains(&sites[op.id as usize].outcome.values())),
    };
    arms.iter().any(|other| !std::ptr::eq(*other, arm) && is_alike(other))
}

/// Whether the demand would accept the value if its lists held other elements.
pub fn is_in_elements(grammar: &mut Grammar, value: Ty, demand: Ty) -> bool {
    let blurred = blur_lists(grammar, value, BLURRED_DEPTH);
    grammar.overlaps(blurred, demand)
}

fn blur_lists(grammar: &mut Grammar, ty: Ty, depth: u32) -> Ty {
    let mut productions = grammar.productions(ty).to_vec();
    for production in &mut productions {
        let is_blurred = production.head == Head::Cons || depth == 0;
        for kid in &mut production.kids {
            *kid = if is_blurred { grammar.union(*kid, Ty::ANY) } else { blur_lists(grammar, *kid, depth - 1) };
        }
    }
    grammar.choice(productions)
}
