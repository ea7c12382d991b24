//! Questions about how the rules are put together: what lies around an operation, where a variable comes from, and
//! where a function is used. Nothing is evaluated.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Program;
use super::rules::{Block, Clause, Guard, Op, OpKind, Rules, Target, Term, Try, Var};
use crate::grammar::{FnId, Grammar, Sym};

/// An operation of a function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct At {
    pub function: FnId,
    pub op: u32,
}

/// Whether the value of a block or an operation is its function's.
#[derive(Clone, Copy, PartialEq)]
pub enum Position {
    Tail,
    Inner,
}

impl Position {
    /// That of an operation, in a block that has this one.
    pub fn of(self, op: &Op, block: &Block) -> Position {
        if block.last().is_some_and(|last| last.id == op.id) { self } else { Position::Inner }
    }
}

/// One step of the way from a function's body down to an operation.
pub struct Enclosing<'r> {
    /// The operations that run before `op` in its block.
    pub before: &'r [Op],
    /// The operation itself, or one that holds it.
    pub op: &'r Op,
}

/// What gives a variable its value.
pub enum Definition<'r> {
    Parameter,
    Op(&'r Op),
    /// A pattern of a case that is matched against `subject`.
    Pattern {
        subject: &'r Term,
        is_whole: bool,
    },
    /// The value of a `try`'s body, or its exception.
    Try(&'r Op),
}

/// A call whose module and function are spelled out, built-in or not.
pub struct Named<'r> {
    pub module: &'r str,
    pub function: &'r str,
    pub args: &'r [Term],
}

/// For each function of a module, the operations in it that call that function or make a fun of it.
pub(super) type Uses = FxHashMap<FnId, Vec<At>>;

pub fn contains(block: &Block, op: u32) -> bool {
    block.first().zip(block.last()).is_some_and(|(first, last)| (first.id..last.end).contains(&op))
}

/// Whether every way through the block ends in an exception that is written out.
pub fn always_raises(block: &Block) -> bool {
    block.iter().any(|op| match &op.kind {
        OpKind::Raise(_) | OpKind::Reraise => true,
        OpKind::Case { clauses, .. } => clauses.iter().all(|clause| always_raises(&clause.body)),
        _ => false,
    })
}

impl Rules {
    /// Calls through which helpers still count as a part of their caller. With [`Rules::is_helper`] it says what the
    /// rules of intent mean by a probe or a handler in a helper, so it is no budget.
    pub const HELPER_DEPTH: u32 = 3;

    /// Whether it is short enough to be read as a part of its caller.
    pub fn is_helper(&self) -> bool {
        self.size <= 60
    }

    /// The outermost level comes first.
    pub fn enclosing(&self, op: u32) -> Vec<Enclosing<'_>> {
        let (mut path, mut block) = (Vec::new(), Some(&self.body));
        while let Some((ops, index)) = block.and_then(|ops| Some((ops, ops.iter().position(|one| op < one.end)?))) {
            path.push(Enclosing { before: &ops[..index], op: &ops[index] });
            block = ops[index].blocks().into_iter().find(|inner| contains(inner, op));
        }
        path
    }

    pub fn op(&self, op: u32) -> &Op {
        let mut block = &self.body;
        loop {
            let holder = &block[block.partition_point(|one| one.end <= op)];
            let inner = match &holder.kind {
                _ if holder.id == op => return holder,
                OpKind::Case { clauses, .. } => {
                    Some(&clauses[clauses.partition_point(|clause| clause.body[0].id <= op) - 1].body)
                }
                _ => holder.blocks().into_iter().find(|inner| contains(inner, op)),
            };
            block = inner.expect("an id names an operation of its function");
        }
    }

    /// Those whose handlers get the operation's exceptions, innermost first.
    pub fn tries_around(&self, op: u32) -> impl Iterator<Item = (&Op, &Try)> {
        self.enclosing(op).into_iter().rev().filter_map(move |level| match &level.op.kind {
            OpKind::Try(parts) if contains(&parts.body, op) => Some((level.op, &**parts)),
            _ => None,
        })
    }

    pub fn definition(&self, var: Var) -> Definition<'_> {
        let found = self.ops().into_iter().find_map(|op| match &op.kind {
            _ if op.binds.contains(&var) => Some(Definition::Op(op)),
            OpKind::Try(parts) if parts.vars.contains(&var) || parts.exception.contains(&var) => {
                Some(Definition::Try(op))
            }
            OpKind::Case { subjects, clauses, .. } => {
                let mut columns = clauses.iter().flat_map(|clause| clause.patterns.iter().zip(subjects));
                columns.find_map(|(pattern, subject)| {
                    let mut is_bound = false;
                    pattern.each_var(&mut |bound| is_bound |= bound == var);
                    is_bound.then(|| Definition::Pattern { subject, is_whole: pattern.binds.contains(&var) })
                })
            }
            _ => None,
        });
        found.unwrap_or(Definition::Parameter)
    }

    /// The first variable to hold the value that patterns have since given this name.
    pub fn original(&self, var: Var) -> Var {
        match self.definition(var) {
            Definition::Pattern { subject: &Term::Var(earlier), is_whole: true } => self.original(earlier),
            _ => var,
        }
    }

    /// The clauses of the cases that match the operation's whole value.
    pub fn clauses_on(&self, op: &Op) -> Vec<&Clause> {
        let is_it = |subjects: &[Term]| matches!(subjects, &[Term::Var(var)] if *op.binds == [self.original(var)]);
        let cases = self.ops().into_iter().filter_map(|case| match &case.kind {
            OpKind::Case { subjects, clauses, .. } if case.id > op.id && is_it(subjects) => Some(clauses),
            _ => None,
        });
        cases.flatten().collect()
    }

    /// The written clauses of its `receive`s. Each is a case on the second of two unknown values: whether a message
    /// is there, and the message.
    pub fn receiving_clauses(&self) -> Vec<&Clause> {
        let ops = if self.waits { self.ops() } else { Vec::new() };
        let peeks = ops.iter().filter(|op| matches!(op.kind, OpKind::Value(Term::Const(_))) && op.binds.len() == 2);
        let messages: Vec<_> = peeks.map(|op| op.binds[1]).collect();
        let cases = ops.iter().filter_map(|op| match &op.kind {
            OpKind::Case { subjects, clauses, .. } => {
                matches!(**subjects, [Term::Var(var)] if messages.contains(&var)).then_some(clauses)
            }
            _ => None,
        });
        cases.flatten().filter(|clause| !matches!(*clause.body, [Op { kind: OpKind::Again, .. }])).collect()
    }

    /// Whether the atom is written in its data, patterns or guards. What it raises does not count.
    pub fn mentions(&self, grammar: &Grammar, atom: Sym) -> bool {
        self.ops().into_iter().any(|op| match &op.kind {
            OpKind::Raise(_) => false,
            OpKind::Case { clauses, .. } => clauses.iter().any(|clause| {
                clause.patterns.iter().any(|pattern| grammar.mentions(pattern.shape, atom))
                    || clause.guard.iter().flat_map(Guard::terms).any(|data| data.mentions(grammar, atom))
            }),
            _ => false,
        } || op.terms().into_iter().any(|data| !matches!(op.kind, OpKind::Raise(_)) && data.mentions(grammar, atom)))
    }
}

impl Op {
    pub fn named<'r>(&'r self, grammar: &'r Grammar) -> Option<Named<'r>> {
        match &self.kind {
            OpKind::Builtin { builtin, args } => Some(Named { module: builtin.module, function: builtin.name, args }),
            OpKind::Remote { module, function, args } => {
                let (module, function) = (module.atom(grammar)?, function.atom(grammar)?);
                Some(Named { module: grammar.name(module), function: grammar.name(function), args })
            }
            _ => None,
        }
    }

    /// The arguments of a call of any kind.
    pub fn args(&self) -> &[Term] {
        match &self.kind {
            OpKind::Call { args, .. }
            | OpKind::Builtin { args, .. }
            | OpKind::Remote { args, .. }
            | OpKind::Apply { args, .. } => args,
            _ => &[],
        }
    }

    /// The functions of its own module that it calls or makes funs of.
    pub fn local_functions(&self, grammar: &Grammar) -> Vec<FnId> {
        let mut found = if let OpKind::Call { function, .. } = self.kind { vec![function] } else { Vec::new() };
        self.terms().into_iter().for_each(|operand| operand.closures(grammar, &mut found));
        found
    }
}

impl Term {
    pub fn mentions(&self, grammar: &Grammar, atom: Sym) -> bool {
        match self {
            Term::Var(_) => false,
            Term::Const(ty) => grammar.mentions(*ty, atom),
            Term::Build(_, parts) => parts.iter().any(|part| part.mentions(grammar, atom)),
        }
    }
}

impl Guard {
    pub fn terms(&self) -> Vec<&Term> {
        if let Guard::Term(data) = self { vec![data] } else { self.parts().iter().flat_map(Guard::terms).collect() }
    }
}

impl Program<'_> {
    /// What a call of another module names, if its module and function are spelled out.
    pub fn target(&mut self, op: &Op) -> Option<Target> {
        let OpKind::Remote { module, function, args } = &op.kind else { return None };
        Some(self.resolve(module.atom(&self.grammar)?, function.atom(&self.grammar)?, args.len()))
    }

    /// The function that the operation calls by name, in any module whose code can be read.
    pub fn callee(&mut self, op: &Op) -> Option<FnId> {
        match (&op.kind, self.target(op)) {
            (&OpKind::Call { function, .. }, _) | (_, Some(Target::Function(function))) => Some(function),
            _ => None,
        }
    }

    /// The operations of its own module that call the function or make a fun of it.
    pub fn uses(&mut self, function: FnId) -> Vec<At> {
        let first = self.neighbours(function).next().unwrap_or(function);
        if !self.uses.contains_key(&first) {
            let mut uses = Uses::default();
            for rules in self.neighbours(function).filter_map(|user| self.written_rules(user)).collect::<Vec<_>>() {
                for op in rules.ops() {
                    for used in op.local_functions(&self.grammar) {
                        uses.entry(used).or_default().push(At { function: rules.function, op: op.id });
                    }
                }
            }
            self.uses.insert(first, uses);
        }
        self.uses[&first].get(&function).cloned().unwrap_or_default()
    }

    /// The rules of these functions, and of all in their modules that they lead to by calls and funs.
    pub fn reach(&mut self, starts: impl IntoIterator<Item = FnId>) -> Vec<Rc<Rules>> {
        let (mut pending, mut seen, mut found) = (Vec::from_iter(starts), FxHashSet::default(), Vec::new());
        while let Some(function) = pending.pop() {
            if seen.insert(function)
                && let Some(rules) = self.written_rules(function)
            {
                pending.extend(rules.ops().into_iter().flat_map(|op| op.local_functions(&self.grammar)));
                found.push(rules);
            }
        }
        found
    }

    /// The rules of the written function that holds this one, with those of all its funs and comprehensions.
    pub fn family(&mut self, function: FnId) -> Vec<Rc<Rules>> {
        let owner = self.owner(function);
        let members: Vec<_> = self.neighbours(function).filter(|&other| self.owner(other) == owner).collect();
        members.into_iter().filter_map(|member| self.written_rules(member)).collect()
    }
}
