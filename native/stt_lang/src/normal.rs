//! The paper's normal form: a case is made only on variables, never inside data or a call, and there is no `let`.
//!
//! The paper gets there by copying what follows a case into its arms. Here the offending part becomes a function of
//! the variables in scope, so no expression is copied. A `try` and a `let` of several values, which the paper's
//! language lacks, stay as they are.

use std::mem::replace;

use crate::syntax::{Expr, ExprKind, Function, Loc, Name, Pattern, PatternKind, Signature};
use crate::{Module, ParseError};

impl Module {
    /// A module in normal form whose functions keep their indices and give the same results.
    pub fn normalised(&self) -> Result<Module, ParseError> {
        let (mut text, mut lifted) = (self.header().to_string(), String::new());
        for (index, owner) in self.signatures().iter().enumerate() {
            let (mut function, mut lifter) = (self.function(index)?, Lifter { owner, lifted: Vec::new(), fresh: 0 });
            lifter.tail(&mut function.body, &function.params);
            text += &format!("{function:#}");
            lifted.extend(lifter.lifted.iter().map(|function| format!("{function:#}")));
        }
        Module::index(text + &lifted)
    }
}

struct Lifter<'m> {
    owner: &'m Signature,
    lifted: Vec<Function>,
    fresh: usize,
}

fn variable(name: &Name) -> Expr {
    Expr { kind: ExprKind::Var(name.clone()), loc: Loc::default() }
}

fn take(expr: &mut Expr) -> Expr {
    replace(expr, Expr { kind: ExprKind::Unknown, loc: expr.loc })
}

impl Lifter<'_> {
    /// An expression where a case may stand.
    fn tail(&mut self, expr: &mut Expr, scope: &[Name]) {
        match &mut expr.kind {
            ExprKind::Case { subjects, clauses, .. } if subjects.iter().all(|s| matches!(s.kind, ExprKind::Var(_))) => {
                for clause in clauses {
                    let mut scope = scope.to_vec();
                    clause.patterns.iter().for_each(|pattern| add_variables(pattern, &mut scope));
                    self.tail(&mut clause.body, &scope);
                }
            }
            ExprKind::Case { subjects, .. } => {
                let name_it = |subject: &mut Expr| {
                    let var = self.fresh_variable(scope);
                    (var.clone(), replace(subject, variable(&var)))
                };
                let given = subjects.iter_mut().map(name_it).collect();
                *expr = self.lift(take(expr), scope, given);
            }
            ExprKind::Let { bindings, .. } if bindings.iter().any(|binding| binding.vars.len() > 1) => {}
            ExprKind::Let { bindings, body } => {
                let mut first = bindings.remove(0);
                let var = first.vars.pop().unwrap_or_else(|| self.fresh_variable(scope));
                let rest = if bindings.is_empty() { take(body) } else { take(expr) };
                *expr = self.lift(rest, scope, vec![(var, first.value)]);
            }
            _ => self.operand(expr, scope),
        }
    }

    fn operand(&mut self, expr: &mut Expr, scope: &[Name]) {
        let parts: Vec<&mut Expr> = match &mut expr.kind {
            ExprKind::Case { .. } | ExprKind::Let { .. } => return *expr = self.lift(take(expr), scope, Vec::new()),
            ExprKind::Constructor(_, parts)
            | ExprKind::Tuple(parts)
            | ExprKind::Values(parts)
            | ExprKind::Choice(parts)
            | ExprKind::Closure { captures: parts, .. }
            | ExprKind::Call { args: parts, .. } => parts.iter_mut().collect(),
            ExprKind::List(parts, other) | ExprKind::Apply { fun: other, args: parts } => {
                parts.iter_mut().chain([&mut **other]).collect()
            }
            ExprKind::Remote { module, function, args } => [&mut **module, function].into_iter().chain(args).collect(),
            ExprKind::Map { base, entries } => {
                let entries = entries.iter_mut().flat_map(|entry| [&mut entry.key, &mut entry.value]);
                base.as_deref_mut().into_iter().chain(entries).collect()
            }
            ExprKind::Bits(segments) => segments.iter_mut().map(|segment| &mut segment.value).collect(),
            _ => Vec::new(),
        };
        parts.into_iter().for_each(|part| self.operand(part, scope));
    }

    /// The call of a new function with this body, over the variables in scope and those that are `given` a value.
    fn lift(&mut self, mut body: Expr, scope: &[Name], given: Vec<(Name, Expr)>) -> Expr {
        let mut params: Vec<_> = scope.iter().filter(|&var| given.iter().all(|(new, _)| new != var)).cloned().collect();
        params.sort();
        params.dedup();
        let (mut args, loc): (Vec<_>, _) = (params.iter().map(variable).collect(), body.loc);
        for (var, mut value) in given {
            self.operand(&mut value, scope);
            params.push(var);
            args.push(value);
        }
        self.tail(&mut body, &params);
        let Signature { name, arity, lifted_from, .. } = self.owner;
        let lifted_from = lifted_from.clone().or(Some((name.clone(), *arity)));
        let name = Name::from(format!("{name}/{arity}#{}", self.lifted.len() + 1));
        let arity = params.len() as u32;
        let signature = Signature { name: name.clone(), arity, exported: false, native: false, lifted_from, loc };
        self.lifted.push(Function { signature, params, body });
        Expr { kind: ExprKind::Call { function: name, args }, loc }
    }

    fn fresh_variable(&mut self, scope: &[Name]) -> Name {
        self.fresh += 1;
        let name = Name::from(format!("_{}", self.fresh));
        if scope.contains(&name) { self.fresh_variable(scope) } else { name }
    }
}

fn add_variables(pattern: &Pattern, scope: &mut Vec<Name>) {
    match &pattern.kind {
        PatternKind::Wildcard | PatternKind::Literal(_) => {}
        PatternKind::Var(var) => scope.push(var.clone()),
        PatternKind::Alias(var, inner) => {
            scope.push(var.clone());
            add_variables(inner, scope);
        }
        PatternKind::Constructor(_, parts) | PatternKind::Tuple(parts) => {
            parts.iter().for_each(|part| add_variables(part, scope));
        }
        PatternKind::List(parts, tail) => parts.iter().chain([&**tail]).for_each(|part| add_variables(part, scope)),
        PatternKind::Map(entries) => entries.iter().for_each(|(_, part)| add_variables(part, scope)),
        PatternKind::Bits(segments) => segments.iter().for_each(|segment| add_variables(&segment.value, scope)),
        PatternKind::Unknown(vars) => scope.extend_from_slice(vars),
    }
}
