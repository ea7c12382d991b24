//! Ways through a function's rules.

use super::Program;
use super::rules::{Block, Exception, Guard, Op, OpKind, Rules, Term, Var};
use crate::grammar::{FnId, Grammar, Head, Sym, Ty, Tys};

impl Rules {
    /// In preorder, so an operation's id is its index.
    pub fn ops(&self) -> Vec<&Op> {
        fn visit<'r>(block: &'r Block, all: &mut Vec<&'r Op>) {
            for op in block {
                all.push(op);
                if op.end > op.id + 1 {
                    op.blocks().into_iter().for_each(|inner| visit(inner, all));
                }
            }
        }
        let mut all = Vec::with_capacity(self.size as usize);
        visit(&self.body, &mut all);
        all
    }
}

impl Op {
    /// The blocks directly inside it, in the order of their ids.
    pub fn blocks(&self) -> Vec<&Block> {
        match &self.kind {
            OpKind::Case { clauses, .. } => clauses.iter().map(|clause| &clause.body).collect(),
            OpKind::Choice(blocks) => blocks.iter().collect(),
            OpKind::Try(parts) => vec![&parts.body, &parts.success, &parts.handler],
            _ => Vec::new(),
        }
    }

    /// Its own operands, without those of the operations inside it.
    pub fn terms(&self) -> Vec<&Term> {
        match &self.kind {
            OpKind::Value(term) | OpKind::Raise(Exception::Throw(term) | Exception::Refusal(term)) => vec![term],
            OpKind::Call { args, .. } | OpKind::Builtin { args, .. } => args.iter().collect(),
            OpKind::Remote { module, function, args } => [module, function].into_iter().chain(args).collect(),
            OpKind::Apply { fun, args } => [fun].into_iter().chain(args).collect(),
            OpKind::Map { base, entries } => {
                [base].into_iter().chain(entries.iter().flat_map(|(_, key, value)| [key, value])).collect()
            }
            OpKind::Bits(segments) => segments.iter().flat_map(|s| [&s.value].into_iter().chain(&s.size)).collect(),
            OpKind::Case { subjects, .. } => subjects.iter().collect(),
            OpKind::Choice(_)
            | OpKind::Try(_)
            | OpKind::Fail(_)
            | OpKind::Raise(_)
            | OpKind::Reraise
            | OpKind::Again => Vec::new(),
        }
    }
}

impl Program<'_> {
    /// Whether the operation is `wanted`, or one in a function or fun of the same module that it leads to.
    pub fn leads_to(&mut self, op: &Op, wanted: impl Fn(&Grammar, &Op) -> bool) -> bool {
        wanted(&self.grammar, op) || {
            let reached = self.reach(op.local_functions(&self.grammar));
            reached.iter().any(|rules| rules.ops().into_iter().any(|op| wanted(&self.grammar, op)))
        }
    }
}

impl Term {
    pub fn atom(&self, grammar: &Grammar) -> Option<Sym> {
        if let Term::Const(ty) = *self { grammar.as_atom(ty) } else { None }
    }

    /// Adds the functions of the closures that it makes.
    pub fn closures(&self, grammar: &Grammar, found: &mut Vec<FnId>) {
        match self {
            Term::Var(_) => {}
            Term::Const(ty) => found.extend(grammar.closures_in(*ty)),
            Term::Build(head, parts) => {
                if let Head::Closure { function, .. } = head {
                    found.push(*function);
                }
                parts.iter().for_each(|part| part.closures(grammar, found));
            }
        }
    }

    pub fn each_var(&self, visit: &mut impl FnMut(Var)) {
        match self {
            Term::Var(var) => visit(*var),
            Term::Const(_) => {}
            Term::Build(_, parts) => parts.iter().for_each(|part| part.each_var(visit)),
        }
    }
}

/// The values of the term, where `env` holds those of each variable.
pub fn term(grammar: &mut Grammar, data: &Term, env: &[Ty]) -> Ty {
    match data {
        Term::Var(var) => env[*var as usize],
        Term::Const(ty) => *ty,
        Term::Build(head, parts) => {
            let kids = terms(grammar, parts, env);
            grammar.build(*head, &kids)
        }
    }
}

pub fn terms(grammar: &mut Grammar, data: &[Term], env: &[Ty]) -> Tys {
    data.iter().map(|part| term(grammar, part, env)).collect()
}

impl Guard {
    /// The guard expressions directly inside it.
    pub fn parts(&self) -> &[Guard] {
        match self {
            Guard::Builtin(_, parts) | Guard::Build(_, parts) => parts,
            Guard::AndAlso(sides) | Guard::OrElse(sides) => &sides[..],
            Guard::Holds(inner) => std::slice::from_ref(inner),
            Guard::Term(_) | Guard::Unknown => &[],
        }
    }
}
