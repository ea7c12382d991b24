//! Building and updating maps, which can fail.

use super::outcome::{Cause, Outcome};
use super::pass::Pass;
use crate::builtins::Reason;
use crate::grammar::{Grammar, Ty};
use crate::pmrs::matching::narrow;
use crate::pmrs::rules::{Op, Term};
use crate::pmrs::term;
use crate::{Code, limits};

pub(super) fn update_map(
    grammar: &mut Grammar,
    pass: &mut Pass,
    op: &Op,
    base: &Term,
    entries: &[(bool, Term, Term)],
) -> Outcome {
    let mut map = term(grammar, base, &pass.env);
    if !grammar.overlaps(map, Ty::MAP) {
        return pass.fails(
            op,
            Code::Badmap,
            &[map],
            Cause::Rejected { argument: 0, reason: Reason::Expected(Ty::MAP) },
        );
    }
    // Each entry joins the keys that are not kept apart, which for a generated table would be quadratic.
    if entries.len() > limits::MAP_ENTRIES {
        return Outcome::Returns(Ty::MAP);
    }
    for (must_exist, key, value) in entries {
        let (key, value) = (term(grammar, key, &pass.env), term(grammar, value, &pass.env));
        if *must_exist && grammar.map_get(map, key) == Ty::ABSENT {
            let reason = Reason::Expected(grammar.map_with(key, Ty::ANY));
            return pass.fails(op, Code::Badkey, &[map, key], Cause::Rejected { argument: 0, reason });
        }
        map = grammar.map_put(map, key, value);
    }
    narrow(grammar, base, Ty::MAP, &mut pass.env);
    Outcome::returning(map)
}
