//! Results whose shape an argument chooses: an item such as `trap_exit`, or a list of options.
//!
//! Where that argument is not known the result is `?`. The union of all shapes would be sound too, but it would name
//! results that the call at hand never gives, and those could be taken for values that its caller forgot.

use super::kinds::Kind;
use crate::grammar::{Grammar, Ty};

/// Names, separated by spaces, with the result for each of them.
pub type Items = &'static [(&'static str, Kind)];

/// None unless `item` is one atom, and among `items`.
pub fn item_result(g: &mut Grammar, items: Items, item: Ty) -> Option<Ty> {
    let name = g.name(g.as_atom(item)?);
    let (_, result) = items.iter().find(|(names, _)| names.split_whitespace().any(|known| known == name))?;
    Some(result(g))
}

/// What a list of options says about one of them.
#[derive(Clone, Copy, PartialEq)]
pub enum Setting {
    Absent,
    Given(Ty),
}

/// The option of this shape. None if it may or may not be there, or is there twice.
pub fn setting(g: &mut Grammar, options: Ty, shape: Kind) -> Option<Setting> {
    let (shape, elements) = (shape(g), g.elements(options));
    if !g.overlaps(elements, shape) {
        return Some(Setting::Absent);
    }
    let mut candidates = g.fixed_list(options)?;
    candidates.retain(|&option| g.overlaps(option, shape));
    match *candidates {
        [option] if g.is_subset(option, shape) => Some(Setting::Given(option)),
        _ => None,
    }
}

pub fn is_set(g: &mut Grammar, options: Ty, shape: Kind) -> Option<bool> {
    Some(setting(g, options, shape)? != Setting::Absent)
}
