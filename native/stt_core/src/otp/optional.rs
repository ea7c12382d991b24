//! Telling a module that is missing from an optional dependency, which only some users install.
//!
//! ```erlang
//! compress(snappy, Data) -> snappyer:compress(Data)
//! ```

use crate::grammar::{FnId, Sym};
use crate::pmrs::rules::OpKind;
use crate::pmrs::{Program, Topic};

/// Shorter words start other names by chance.
const SHORTEST_WORD: usize = 3;

/// Whether all dependencies are known and lack the module, and nothing in the caller selects it: neither its name, nor
/// a pattern, nor a setting.
pub fn is_surely_missing(program: &mut Program, caller: FnId, module: Sym) -> bool {
    let name = program.grammar.name(module).clone();
    let own = program.own_module().header().name.clone();
    if program.is_unknown(module) || !program.related(Topic::Absent, &name).iter().any(|listed| *listed == own) {
        return false;
    }
    let library = name.split('_').next().unwrap_or_default();
    let selects = |text: &str| {
        let mut words = text.split('_').filter(|word| word.len() >= SHORTEST_WORD);
        !own.starts_with(library) && words.any(|word| library.starts_with(word) || word.starts_with(library))
    };
    let family = program.family(caller);
    let grammar = &program.grammar;
    let is_chosen = family.iter().flat_map(|rules| rules.ops()).any(|op| match &op.kind {
        OpKind::Case { clauses, .. } => {
            let shapes = clauses.iter().flat_map(|clause| &clause.patterns).map(|pattern| pattern.shape);
            let mut tags = shapes.filter_map(|shape| grammar.only(shape)?.head.tag());
            tags.any(|tag| selects(grammar.name(tag)))
        }
        _ => op.named(grammar).is_some_and(|call| ["get_env", "getenv"].contains(&call.function)),
    });
    !is_chosen && !selects(&program.owner(caller).0)
}
