//! Which calls consume their arguments. Values are finite, so a recursion that does is no endless loop.

use smallvec::SmallVec;

use super::rules::{OpKind, Pattern, PatternKind, Term, Var};
use crate::grammar::{Grammar, Head};

#[derive(Clone, Default)]
enum Ancestry {
    #[default]
    Unrelated,
    /// It lies this far inside that parameter. Taking a constant from a number counts as one level.
    Part(usize, u32),
    /// Data that is smaller than these parameters.
    Built(SmallVec<[usize; 2]>),
}

/// Where each variable's value comes from.
pub(super) struct Descent(Vec<Ancestry>);

impl Descent {
    pub fn new(arity: usize) -> Descent {
        Descent((0..arity).map(|param| Ancestry::Part(param, 0)).collect())
    }

    /// Whether an argument is smaller than a parameter. In a call of the function itself that must be the one it
    /// replaces, or the one it changes places with.
    pub fn consumes(&self, args: &[Term], is_self_call: bool) -> bool {
        let swaps = |position: usize, param: usize| match args.get(param) {
            Some(&Term::Var(var)) => matches!(self.below(var, 0), Ancestry::Part(from, _) if from == position),
            _ => false,
        };
        let shrinks = |(position, arg)| {
            self.shrunk(arg).iter().any(|&param| !is_self_call || param == position || swaps(position, param))
        };
        args.iter().enumerate().any(shrinks)
    }

    pub fn define(&mut self, grammar: &Grammar, var: Var, kind: &OpKind) {
        let ancestry = match kind {
            OpKind::Value(term) => Ancestry::Built(self.shrunk(term)),
            OpKind::Builtin { builtin, args } => match (builtin.name, &**args) {
                ("-", [Term::Var(from), Term::Const(step)]) if grammar.as_int(*step).is_some_and(|step| step > 0) => {
                    self.below(*from, 1)
                }
                _ => return,
            },
            _ => return,
        };
        self.set(var, ancestry);
    }

    pub fn matched(&mut self, grammar: &Grammar, subject: &Term, pattern: &Pattern) {
        match (subject, &pattern.kind) {
            (Term::Var(var), _) => self.descend(grammar, *var, 0, pattern),
            (Term::Build(_, terms), PatternKind::Build(_, parts)) => {
                terms.iter().zip(parts).for_each(|(term, part)| self.matched(grammar, term, part));
            }
            _ => {}
        }
    }

    fn descend(&mut self, grammar: &Grammar, whole: Var, depth: u32, pattern: &Pattern) {
        pattern.binds.iter().for_each(|&var| self.set(var, self.below(whole, depth)));
        let mut inside = |part, levels| self.descend(grammar, whole, depth + levels, part);
        match &pattern.kind {
            PatternKind::Build(_, parts) => parts.iter().for_each(|part| inside(part, 1)),
            PatternKind::Map(entries) => entries.iter().for_each(|(_, part)| inside(part, 1)),
            PatternKind::Bits(segments) => {
                let least = |shape| match grammar.only(shape).map(|production| production.head) {
                    Some(Head::Bits(bits)) => bits.size,
                    _ => 0,
                };
                for part in segments.iter().map(|segment| &segment.value) {
                    inside(part, u32::from(least(part.shape) < least(pattern.shape)));
                }
            }
            PatternKind::Shape | PatternKind::Unknown(_) => {}
        }
    }

    fn below(&self, var: Var, levels: u32) -> Ancestry {
        match self.0.get(var as usize) {
            Some(&Ancestry::Part(param, depth)) => Ancestry::Part(param, depth + levels),
            _ => Ancestry::Unrelated,
        }
    }

    fn set(&mut self, var: Var, ancestry: Ancestry) {
        while self.0.len() <= var as usize {
            self.0.push(Ancestry::Unrelated);
        }
        self.0[var as usize] = ancestry;
    }

    /// The parameters of which the term holds a part less deeply than they did.
    fn shrunk(&self, term: &Term) -> SmallVec<[usize; 2]> {
        let (mut params, mut pending) = (SmallVec::new(), SmallVec::<[_; 8]>::from_elem((term, 0), 1));
        while let Some((term, held_at)) = pending.pop() {
            match term {
                Term::Var(var) => match self.0.get(*var as usize) {
                    Some(&Ancestry::Part(param, depth)) if held_at < depth => params.push(param),
                    Some(Ancestry::Built(smaller)) if held_at == 0 => params.extend_from_slice(smaller),
                    _ => {}
                },
                Term::Const(_) => {}
                Term::Build(_, parts) => pending.extend(parts.iter().map(|part| (part, held_at + 1))),
            }
        }
        params
    }
}
