//! How an ETS table was made, as far as that decides what its operations do.

use crate::grammar::FnId;
use crate::pmrs::Program;
use crate::pmrs::rules::{Op, Term};

/// The options under which a table is not the plain set that the models describe.
#[derive(Clone, Copy)]
pub struct TableOptions {
    /// A new row may leave the old one in place.
    pub may_be_bag: bool,
    /// A row's key may not be its first element.
    pub may_have_keypos: bool,
    /// Its rows may come in any order.
    pub may_be_hashed: bool,
}

impl TableOptions {
    /// Those of any table that the modules of these functions make. If they make none, nothing is known.
    pub fn of(program: &mut Program, members: impl IntoIterator<Item = FnId>) -> Self {
        let made = members.into_iter().filter_map(|member| program.fact("table options", member, made_by));
        let either = |a: Self, b: Self| TableOptions {
            may_be_bag: a.may_be_bag || b.may_be_bag,
            may_have_keypos: a.may_have_keypos || b.may_have_keypos,
            may_be_hashed: a.may_be_hashed || b.may_be_hashed,
        };
        made.reduce(either).unwrap_or(TableOptions { may_be_bag: true, may_have_keypos: true, may_be_hashed: true })
    }
}

/// None if the module makes no table.
fn made_by(program: &mut Program, member: FnId) -> Option<TableOptions> {
    let all = program.reach(program.neighbours(member));
    let [bag, duplicates, keypos, ordered] =
        ["bag", "duplicate_bag", "keypos", "ordered_set"].map(|name| program.grammar.symbol(name));
    let grammar = &program.grammar;
    let is_new = |op: &&Op| op.named(grammar).is_some_and(|call| (call.module, call.function) == ("ets", "new"));
    let options: Vec<_> =
        all.iter().flat_map(|rules| rules.ops()).filter(is_new).filter_map(|op| op.args().get(1)).collect();
    let may_have = |option| options.iter().any(|list| !is_spelled_out(list) || list.mentions(grammar, option));
    (!options.is_empty()).then(|| TableOptions {
        may_be_bag: may_have(bag) || may_have(duplicates),
        may_have_keypos: may_have(keypos),
        may_be_hashed: options.iter().any(|list| !list.mentions(grammar, ordered)),
    })
}

/// Whether each option shows its name, as `{keypos, N}` does.
fn is_spelled_out(options: &Term) -> bool {
    match options {
        Term::Var(_) => false,
        Term::Const(_) => true,
        Term::Build(head, parts) => head.tag().is_some() || parts.iter().all(is_spelled_out),
    }
}
