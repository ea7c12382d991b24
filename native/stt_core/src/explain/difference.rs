//! The part of a value that differs from what is wanted, found by descending both together.

use std::cmp::Reverse;

use stt_lang::syntax::Loc;

use super::contrast::contrast;
use super::{Objection, brief, is_operator};
use crate::Code;
use crate::elixir::Syntax;
use crate::eval::outcome::Failure;
use crate::grammar::{Grammar, Head, Ty, quote_atom};
use crate::pmrs::Program;
use crate::pmrs::matching::{FailedTest, children};
use crate::pmrs::rules::{Clause, Pattern, PatternKind};

#[derive(Clone, Copy, PartialEq)]
enum Turn {
    Child(Head, usize),
    Key(Ty),
}

struct Difference {
    path: Vec<Turn>,
    wanted: Ty,
    given: Ty,
}

fn descend(grammar: &mut Grammar, wanted: Ty, given: Ty) -> Difference {
    let mut found = Difference { path: Vec::new(), wanted, given };
    let (mut path, mut wanted, mut given) = (Vec::new(), wanted, given);
    while let Some((turn, inner_wanted, inner_given)) = differing_child(grammar, wanted, given) {
        path.push(turn);
        (wanted, given) = (inner_wanted, inner_given);
        // A list of another length, or another string, reads best whole.
        let is_character = matches!(turn, Turn::Child(Head::Cons, 0))
            && [wanted, given].iter().all(|&ty| grammar.as_int(ty).is_some());
        if turn != Turn::Child(Head::Cons, 1) && !is_character {
            found = Difference { path: path.clone(), wanted, given };
        }
        if path.len() > crate::limits::LIST_POSITIONS {
            break;
        }
    }
    found
}

fn differing_child(grammar: &mut Grammar, wanted: Ty, given: Ty) -> Option<(Turn, Ty, Ty)> {
    let mut found = Vec::new();
    for shape in grammar.productions(wanted).iter() {
        let pairs: Vec<_> = match shape.head {
            Head::Tuple { .. } | Head::Cons => {
                let kids = children(grammar, given, shape.head, shape.kids.len());
                (0..kids.len()).map(|index| (Turn::Child(shape.head, index), shape.kids[index], kids[index])).collect()
            }
            Head::Map(_) if grammar.overlaps(given, Ty::MAP) => {
                let fields = grammar.map_parts(shape).0.into_iter();
                fields.map(|(key, value)| (Turn::Key(key), value, grammar.map_get(given, key))).collect()
            }
            _ => continue,
        };
        found.extend(
            pairs.into_iter().find(|&(_, wanted, given)| given != Ty::EMPTY && !grammar.overlaps(wanted, given)),
        );
    }
    found.first().copied().filter(|_| found.len() == 1)
}

impl Difference {
    /// ` in the field f of #r{}`, ` under the key k`, or nothing.
    fn position(&self, program: &Program) -> String {
        match self.path.last() {
            Some(&Turn::Key(key)) => format!(" under the key {}", brief(program, key)),
            Some(&Turn::Child(Head::Tuple { arity, tag }, index)) => {
                let records = &program.own_module().header().records;
                let name = tag.map(|tag| program.grammar.name(tag));
                match records
                    .iter()
                    .find(|r| Some(&r.name) == name && r.fields.len() + 1 == arity as usize && index > 0)
                {
                    Some(record) => {
                        format!(" in #{}.{}", quote_atom(&record.name), quote_atom(&record.fields[index - 1]))
                    }
                    None => match name {
                        Some(name) => {
                            let tag = Syntax::of(program.own_module()).atom(name);
                            format!(" as element {} of {{{tag}, ...}}", index + 1)
                        }
                        None => format!(" as element {} of the tuple", index + 1),
                    },
                }
            }
            Some(_) => " in the list".into(),
            None => String::new(),
        }
    }

    fn missing_key(&self, program: &Program) -> Option<String> {
        match self.path.last() {
            Some(&Turn::Key(key)) if self.given == Ty::ABSENT => {
                Some(format!("the map has no key {}", brief(program, key)))
            }
            _ => None,
        }
    }

    /// The place of the innermost written pattern on the path.
    fn loc(&self, mut pattern: &Pattern) -> Loc {
        let mut loc = pattern.loc;
        for turn in &self.path {
            let (Turn::Child(_, index), PatternKind::Build(_, parts)) = (turn, &pattern.kind) else { break };
            pattern = &parts[*index];
            loc = if pattern.loc.is_written() { pattern.loc } else { loc };
        }
        loc
    }
}

/// The innermost part of `given` that is not as wanted.
pub(super) fn differing_part(grammar: &mut Grammar, wanted: Ty, given: Ty) -> Ty {
    descend(grammar, wanted, given).given
}

/// `<subject> X<position>, but is given Y`, of the differing part.
pub fn needs(program: &mut Program, subject: &str, position: &str, wanted: Ty, given: Ty) -> String {
    let found = descend(&mut program.grammar, wanted, given);
    found.missing_key(program).unwrap_or_else(|| {
        let position = if found.path.is_empty() { position.into() } else { found.position(program) };
        let [wanted, given] = contrast(program, found.wanted, found.given);
        format!("{subject} {wanted}{position}, but is given {given}")
    })
}

/// A clause whose patterns refuse `count` of the subjects, the first of them in `column`.
struct Miss<'c> {
    count: usize,
    column: usize,
    found: Difference,
    clause: &'c Clause,
}

/// Why the nearest clause does not match.
pub(super) fn no_clause(program: &mut Program, link: &Failure, clauses: &[Clause]) -> Objection {
    let grammar = &mut program.grammar;
    let mut misses = Vec::new();
    for clause in clauses {
        let mut columns: Vec<_> = (0..link.values.len()).collect();
        columns.retain(|&column| !grammar.overlaps(link.values[column], clause.patterns[column].shape));
        let Some(&column) = columns.first() else {
            return refused(program, link, link.guard.as_ref().map_or(clause, |guard| &clauses[guard.clause]));
        };
        let found = descend(grammar, clause.patterns[column].shape, link.values[column]);
        misses.push(Miss { count: columns.len(), column, found, clause });
    }
    // A clause that agrees on a tag is nearer than one that does not, even where the sizes differ.
    let nearest = misses.iter().min_by_key(|Miss { count, column, found, .. }| {
        (*count, Reverse((*column, found.path.len(), shares_tag(grammar, found.wanted, found.given))))
    });
    let Some(Miss { count, column, found, clause }) = nearest else {
        return Objection { rejected: None, loc: link.loc, message: "it has no clause".into() };
    };
    let alike =
        misses.iter().filter(|other| (other.count, other.column, &other.found.path) == (*count, *column, &found.path));
    let wanted = grammar.union_all(alike.map(|other| other.found.wanted));
    let loc = [found.loc(&clause.patterns[*column]), clause.loc].into_iter().find(|loc| loc.is_written());
    let message = found.missing_key(program).unwrap_or_else(|| {
        let position = match found.position(program) {
            position if !position.is_empty() => position,
            _ if link.code == Code::FunctionClause && link.values.len() > 1 => format!(" as argument {}", column + 1),
            _ => " here".into(),
        };
        let record = record_of_callee(program, link, wanted);
        let [wanted, given] = contrast(program, wanted, found.given);
        let wanted = record.filter(|_| !given.contains("(a tuple of size")).unwrap_or(wanted);
        format!("only {wanted} is accepted{position}, but it is given {given}")
    });
    let rejected = if found.given == Ty::ABSENT { link.values[*column] } else { found.given };
    Objection { rejected: Some(rejected), loc: loc.unwrap_or(link.loc), message }
}

/// `#name{}`, for any value of a record that only the rejecting module defines.
fn record_of_callee(program: &Program, link: &Failure, wanted: Ty) -> Option<String> {
    let tuple = program.grammar.only(wanted).filter(|_| !program.is_own(link.function))?;
    let (name, fields) = (program.grammar.name(tuple.head.tag()?), tuple.kids.get(1..)?);
    let records = &program.module_of(link.function).header().records;
    let is_record = records.iter().any(|record| record.name == *name && record.fields.len() == fields.len());
    let is_erlang = Syntax::of(program.own_module()) == Syntax::Erlang;
    (is_record && is_erlang && fields.iter().all(|&field| field == Ty::ANY))
        .then(|| format!("#{}{{}}", quote_atom(name)))
}

fn shares_tag(grammar: &Grammar, a: Ty, b: Ty) -> bool {
    let tag = |ty| match grammar.only(ty)?.head {
        Head::Tuple { tag, .. } => tag,
        Head::Atom(name) => Some(name),
        _ => None,
    };
    tag(a).is_some() && tag(a) == tag(b)
}

/// For a clause whose patterns have the right shapes.
fn refused(program: &Program, link: &Failure, clause: &Clause) -> Objection {
    let show = |values: &[Ty]| values.iter().map(|&value| brief(program, value)).collect::<Vec<_>>();
    let written = |test: &FailedTest| match &show(&test.operands)[..] {
        [left, right] if is_operator(test.builtin.name) => {
            format!("`{left} {} {right}`", Syntax::of(program.own_module()).operator(test.builtin.name))
        }
        operands => format!("`{}({})`", test.builtin.name, operands.join(", ")),
    };
    let tests = link.guard.as_ref().map_or(&[][..], |guard| &guard.tests);
    let mut known = link.values.iter().copied().filter(|&value| value != Ty::ANY).peekable();
    let message = match tests {
        // A variable that a pattern repeats becomes such a test too.
        [only] if only.builtin.name == "=:=" => {
            let who = if link.code == Code::Badmatch {
                "a variable here is already bound, so the match"
            } else {
                "this clause"
            };
            format!("{who} needs two equal values, but they are {}", show(&only.operands).join(" and "))
        }
        [only] => format!("this clause's guard needs {}, which never holds", written(only)),
        [_, ..] => format!(
            "this clause's guard needs {}, and none holds",
            tests.iter().map(written).collect::<Vec<_>>().join(" or ")
        ),
        [] if clause.guard.is_none() => format!("this clause does not match {}", show(&link.values).join(" and ")),
        [] if known.peek().is_none() => "this clause's guard never holds".into(),
        [] => format!("this clause's guard never holds for {}", show(&link.values).join(" and ")),
    };
    Objection { rejected: known.next(), loc: clause.loc, message }
}
