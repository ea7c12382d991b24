//! What the flow grammar asks of the program: which code is the project's, and room for code of its own.

use std::sync::Arc;

use stt_lang::Module;

use super::rules::{Clause, Guard, Op, OpKind, Rules, Term, Var};
use super::{Program, Topic};
use crate::grammar::{FnId, Grammar, Head, Sym, Ty};

impl Program<'_> {
    /// Adds a module that no name leads to, and gives its first function.
    pub fn adopt(&mut self, module: &Arc<Module>) -> FnId {
        let first = self.modules.last().map_or(0, |(first, last)| first + last.signatures().len() as u32);
        self.modules.push((first, Arc::clone(module)));
        FnId(first)
    }

    /// Whether the module is the checked one, or another that the run was given and that is no test.
    pub fn is_in_project(&mut self, module: Sym) -> bool {
        if let Some(&known) = self.in_project.get(&module) {
            return known;
        }
        let name = self.grammar.name(module);
        let is_in = *name == self.own_module().header().name
            || self.is_listed(Topic::Checked, name) && !self.is_listed(Topic::Tests, name);
        *self.in_project.entry(module).or_insert(is_in)
    }

    /// The name of the module that holds the function.
    pub fn home_name(&mut self, function: FnId) -> Sym {
        let name = self.module_of(function).header().name.clone();
        self.grammar.symbol(&name)
    }

    /// The behaviours that the module of the function declares. If it declares none, those that it is started as.
    pub fn behaviours(&self, member: FnId) -> Vec<String> {
        let header = self.module_of(member).header();
        match &*header.behaviours {
            [] => self.related(Topic::StartedAs, &header.name),
            declared => declared.iter().map(ToString::to_string).collect(),
        }
    }

    /// Whether the module that holds `beside` declares a record with this constructor.
    pub fn is_record(&self, beside: FnId, head: Head) -> bool {
        let Head::Tuple { arity, tag: Some(tag) } = head else { return false };
        let (records, name) = (&self.module_of(beside).header().records, self.grammar.name(tag));
        records.iter().any(|record| record.fields.len() + 1 == arity as usize && record.name == *name)
    }
}

impl Rules {
    /// Whether it calls this function of another module, or makes a fun of it.
    pub fn names_function(&self, grammar: &Grammar, module: Sym, function: Sym) -> bool {
        let is_its_fun = |data: &&Term| {
            let Term::Const(ty) = **data else { return false };
            let head = grammar.only(ty).map(|only| only.head);
            matches!(head, Some(Head::ExternalFun { module: home, function: name, .. }) if (home, name) == (module, function))
        };
        self.ops().into_iter().any(|op| match &op.kind {
            OpKind::Remote { module: home, function: name, .. }
                if (home.atom(grammar), name.atom(grammar)) == (Some(module), Some(function)) =>
            {
                true
            }
            _ => op.terms().iter().any(is_its_fun),
        })
    }

    /// Whether the operation starts a `receive`: it gives whether there is a message, and the message.
    pub fn is_receive(&self, op: &Op) -> bool {
        self.waits && op.binds.len() == 2 && matches!(op.kind, OpKind::Value(Term::Const(Ty::ANY)))
    }
}

impl Clause {
    /// The two variables of a guard that only says that they are equal, which is how a bound variable is matched.
    pub fn repeated_variable(&self) -> Option<[Var; 2]> {
        let guard = match self.guard.as_ref()? {
            Guard::Holds(inner) => inner,
            other => other,
        };
        let Guard::Builtin(builtin, sides) = guard else { return None };
        match **sides {
            [Guard::Term(Term::Var(left)), Guard::Term(Term::Var(right))] if builtin.name == "=:=" => {
                Some([left, right])
            }
            _ => None,
        }
    }
}

impl Term {
    /// Whether it is a tuple that starts with this atom.
    pub fn is_tagged(&self, grammar: &Grammar, tag: Sym) -> bool {
        let head = match *self {
            Term::Var(_) => None,
            Term::Build(head, _) => Some(head),
            Term::Const(ty) => grammar.only(ty).map(|only| only.head),
        };
        matches!(head, Some(Head::Tuple { tag: Some(own), .. }) if own == tag)
    }
}
