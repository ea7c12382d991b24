//! Words for two types that show how they differ, where their printed forms alone would not.

use super::{brief, deepest_text, in_full};
use crate::grammar::{Grammar, Head, Ty};
use crate::pmrs::Program;

/// With more elements than this, a reader has to count.
const GLANCE: usize = 3;

pub fn contrast(program: &Program, wanted: Ty, given: Ty) -> [String; 2] {
    let (grammar, both) = (&program.grammar, [wanted, given]);
    let has_cells = |ty| grammar.productions(ty).iter().any(|production| production.head == Head::Cons);
    let in_detail = |ty| deepest_text(program, ty, |_| true);
    // What is in a list matters only if both are lists.
    let texts = both.map(|ty| if both.into_iter().all(has_cells) { in_detail(ty) } else { brief(program, ty) });
    if let [Some(a), Some(b)] = both.map(|ty| arity(grammar, ty))
        && a != b
    {
        return [a, b].map(|count| format!("a fun of {count} argument{}", if count == 1 { "" } else { "s" }));
    }
    let is_string = texts.iter().any(|text| text.starts_with('"'));
    if let [Some(a), Some(b)] = both.map(|ty| length(grammar, ty))
        && a.excludes(b)
        && a.least.max(b.least) > GLANCE
        && !is_string
    {
        return [a, b].map(|length| length.in_words());
    }
    // Two definitions of one record print alike, or as a record and a tuple.
    let size = |ty| if let Head::Tuple { arity, .. } = grammar.only(ty)?.head { Some(arity as usize) } else { None };
    if let [Some(a), Some(b)] = both.map(size)
        && a != b
        && (a.min(b) > GLANCE || a.max(b) > 2 * GLANCE || texts.iter().any(|text| text.starts_with(['#', '%'])))
    {
        return [(&texts[0], a), (&texts[1], b)].map(|(text, size)| format!("{text} (a tuple of size {size})"));
    }
    if texts[0] == texts[1] { both.map(|ty| in_full(program, ty)) } else { texts }
}

/// None unless it is surely a fun.
fn arity(grammar: &Grammar, ty: Ty) -> Option<usize> {
    match grammar.only(ty)?.head {
        Head::AnyFun(Some(arity)) | Head::Closure { arity, .. } | Head::ExternalFun { arity, .. } => {
            Some(arity as usize)
        }
        _ => None,
    }
}

#[derive(Clone, Copy)]
struct Length {
    least: usize,
    is_exact: bool,
}

impl Length {
    fn excludes(self, other: Length) -> bool {
        self.is_exact && self.least < other.least || other.is_exact && other.least < self.least
    }

    fn in_words(self) -> String {
        match (self.least, self.is_exact) {
            (0, true) => "[]".into(),
            (1, true) => "a list of 1 element".into(),
            (count, true) => format!("a list of {count} elements"),
            (count, false) => format!("a list of at least {count} elements"),
        }
    }
}

/// None unless it is surely a list.
fn length(grammar: &Grammar, mut list: Ty) -> Option<Length> {
    let mut least = 0;
    while let Some(cell) = grammar.only(list).filter(|cell| cell.head == Head::Cons) {
        (least, list) = (least + 1, cell.kids[1]);
    }
    (least > 0 || list == Ty::NIL).then_some(Length { least, is_exact: list == Ty::NIL })
}
