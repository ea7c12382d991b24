//! Ways through a function's rules.

use smallvec::{SmallVec, smallvec};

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

    /// Whether a variable of the term is read after `op`. If none is, narrowing them there is wasted.
    pub fn is_read_after(&self, op: &Op, data: &Term) -> bool {
        let mut is_read = false;
        data.each_var(&mut |var| is_read |= self.is_var_read_after(op, var));
        is_read
    }

    pub fn variable_count(&self) -> usize {
        self.last_reads.len()
    }

    pub fn is_read(&self, var: Var) -> bool {
        self.last_reads[var as usize] > 0
    }

    pub fn is_var_read_after(&self, op: &Op, var: Var) -> bool {
        self.last_reads[var as usize] > op.end
    }

    /// Whether the subject of this case is a variable that its clauses, or later operations, read again.
    pub fn is_read_again(&self, case: &Op, subject: &Term) -> bool {
        matches!(*subject, Term::Var(var) if self.last_reads[var as usize] > case.id + 1)
    }
}

impl Op {
    /// The blocks directly inside it, in the order of their ids.
    pub fn blocks(&self) -> SmallVec<[&Block; 4]> {
        match &self.kind {
            OpKind::Case { clauses, .. } => clauses.iter().map(|clause| &clause.body).collect(),
            OpKind::Choice(blocks) => blocks.iter().collect(),
            OpKind::Try(parts) => smallvec![&parts.body, &parts.success, &parts.handler],
            _ => SmallVec::new(),
        }
    }

    /// Its own operands, without those of the operations inside it.
    pub fn terms(&self) -> SmallVec<[&Term; 6]> {
        match &self.kind {
            OpKind::Value(term) | OpKind::Raise(Exception::Throw(term) | Exception::Refusal(term)) => smallvec![term],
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
            | OpKind::Again => SmallVec::new(),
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
#[inline]
pub fn term(grammar: &mut Grammar, data: &Term, env: &[Ty]) -> Ty {
    match data {
        Term::Var(var) => env[*var as usize],
        Term::Const(ty) => *ty,
        Term::Build(head, parts) => built(grammar, *head, parts, env),
    }
}

fn built(grammar: &mut Grammar, head: Head, parts: &[Term], env: &[Ty]) -> Ty {
    // With room for most records.
    let kids: SmallVec<[Ty; 32]> = parts.iter().map(|part| term(grammar, part, env)).collect();
    grammar.build(head, &kids)
}

pub fn terms(grammar: &mut Grammar, data: &[Term], env: &[Ty]) -> Tys {
    let mut values = Tys::from_elem(Ty::ANY, data.len());
    values.iter_mut().zip(data).for_each(|(value, part)| *value = term(grammar, part, env));
    values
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
