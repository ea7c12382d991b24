//! Lowering guards, and the expressions inside patterns. Neither may add an operation.

use stt_lang::syntax::{Expr, ExprKind, Literal};

use super::lower::Lowering;
use super::rules::{Guard, Term};
use crate::grammar::{Head, Ty};
use crate::{builtins, limits};

impl Lowering<'_, '_> {
    /// None for a guard that is `true`.
    pub(super) fn clause_guard(&mut self, guard: &Expr) -> Option<Guard> {
        Some(self.guard(guard)).filter(|guard| !matches!(guard, Guard::Term(Term::Const(Ty::TRUE))))
    }

    /// A map pattern's key or a segment's size; `?` unless it is data.
    pub(super) fn data(&mut self, expr: &Expr) -> Term {
        if let Guard::Term(term) = self.guard(expr) { term } else { Term::Const(Ty::ANY) }
    }

    fn guard(&mut self, expr: &Expr) -> Guard {
        match &expr.kind {
            ExprKind::Var(name) => Guard::Term(self.lookup(name)),
            ExprKind::Literal(literal) => Guard::Term(Term::Const(self.literal(literal))),
            ExprKind::Map { base: None, entries } if entries.is_empty() => {
                Guard::Term(Term::Const(self.program.grammar.map(Vec::new(), Ty::EMPTY)))
            }
            ExprKind::Constructor(name, fields) => {
                let (first, tag) = (self.program.grammar.atom(name), self.program.grammar.symbol(name));
                let parts = [Guard::Term(Term::Const(first))].into_iter().chain(self.guards(fields)).collect();
                self.guard_data(Head::Tuple { arity: fields.len() as u32 + 1, tag: Some(tag) }, parts)
            }
            ExprKind::Tuple(elements) => {
                let parts = self.guards(elements);
                self.guard_data(Head::Tuple { arity: elements.len() as u32, tag: None }, parts)
            }
            ExprKind::List(elements, tail) if elements.len() <= limits::LIST_POSITIONS => {
                let (elements, tail) = (self.guards(elements), self.guard(tail));
                elements.into_iter().rev().fold(tail, |tail, element| self.guard_data(Head::Cons, vec![element, tail]))
            }
            ExprKind::Remote { module, function, args } => match (&module.kind, &function.kind) {
                (ExprKind::Literal(Literal::Atom(module)), ExprKind::Literal(Literal::Atom(function))) => {
                    self.guard_call(module, function, args)
                }
                _ => Guard::Unknown,
            },
            _ => Guard::Unknown,
        }
    }

    fn guards(&mut self, exprs: &[Expr]) -> Vec<Guard> {
        exprs.iter().map(|expr| self.guard(expr)).collect()
    }

    fn guard_call(&mut self, module: &str, function: &str, args: &[Expr]) -> Guard {
        match (module, function, args) {
            ("erlang", "andalso", [left, right]) => Guard::AndAlso(Box::new([self.guard(left), self.guard(right)])),
            ("erlang", "guard", [inner]) => Guard::Holds(Box::new(self.guard(inner))),
            ("erlang", "orelse", [left, right]) => Guard::OrElse(Box::new([self.guard(left), self.guard(right)])),
            _ => builtins::find(module, function, args.len())
                .map_or(Guard::Unknown, |builtin| Guard::Builtin(builtin, self.guards(args).into())),
        }
    }

    fn guard_data(&mut self, head: Head, parts: Vec<Guard>) -> Guard {
        if !parts.iter().all(|part| matches!(part, Guard::Term(_))) {
            return Guard::Build(head, parts.into());
        }
        let terms = parts.into_iter().filter_map(|part| if let Guard::Term(term) = part { Some(term) } else { None });
        Guard::Term(self.build(head, terms.collect()))
    }
}
