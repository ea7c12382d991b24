//! Terms, patterns and guards over the grammars that variables hold.

use std::ops::Deref;

use smallvec::SmallVec;

use crate::builtins::Builtin;
use crate::grammar::{Grammar, Head, Ty, Tys};
use crate::pmrs::rules::{Guard, Pattern, PatternKind, Term, Var};
use crate::pmrs::term;

/// Some variables, each with what it holds.
pub type Narrowing = SmallVec<[(Var, Ty); 6]>;

/// What each variable holds, with a trail so that a branch's narrowing can be taken back.
pub struct Env {
    types: Vec<Ty>,
    trail: Vec<(Var, Ty)>,
}

impl Deref for Env {
    type Target = [Ty];

    fn deref(&self) -> &[Ty] {
        &self.types
    }
}

impl Env {
    pub fn unknown(variables: usize) -> Env {
        Env { types: vec![Ty::ANY; variables], trail: Vec::new() }
    }

    pub fn bind(&mut self, var: Var, ty: Ty) {
        self.types[var as usize] = ty;
    }

    pub fn set(&mut self, var: Var, ty: Ty) {
        let old = std::mem::replace(&mut self.types[var as usize], ty);
        if old != ty {
            self.trail.push((var, old));
        }
    }

    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    pub fn undo(&mut self, mark: usize) {
        for (var, old) in self.trail.drain(mark..).rev() {
            self.types[var as usize] = old;
        }
    }

    /// Sorted by variable.
    pub fn changed_since(&self, mark: usize) -> Narrowing {
        let mut changed: Narrowing = self.trail[mark..].iter().map(|&(var, _)| (var, self[var as usize])).collect();
        changed.sort_unstable();
        changed.dedup();
        changed
    }
}

/// The narrowing that holds whichever of several branches was taken.
#[derive(Default)]
pub struct Agreed(Option<Narrowing>);

impl Agreed {
    pub fn add(&mut self, grammar: &mut Grammar, changed: Narrowing) {
        let Some(agreed) = &mut self.0 else { return self.0 = Some(changed) };
        agreed.retain(|(var, ty)| {
            let found = changed.binary_search_by_key(var, |&(var, _)| var);
            found.map(|index| *ty = grammar.union(*ty, changed[index].1)).is_ok()
        });
    }

    pub fn has_narrowing(&self) -> bool {
        self.0.as_ref().is_some_and(|agreed| !agreed.is_empty())
    }

    /// False if no branch was taken.
    pub fn apply(self, env: &mut Env) -> bool {
        self.0.map(|agreed| agreed.into_iter().for_each(|(var, ty)| env.set(var, ty))).is_some()
    }
}

/// The children, place by place, of the trees of `ty` that can have this head.
pub fn children(grammar: &mut Grammar, ty: Ty, head: Head, count: usize) -> Tys {
    match grammar.only(ty) {
        Some(only) if only.head == head && only.kids.len() == count => return Tys::from_slice(&only.kids),
        _ => {}
    }
    let mut kids = Tys::from_elem(Ty::EMPTY, count);
    for production in grammar.productions(ty).iter() {
        let fits = match (production.head, head) {
            (Head::Any, _) | (Head::AnyTuple, Head::Tuple { .. }) | (Head::AnyFun(_), Head::Closure { .. }) => {
                return Tys::from_elem(Ty::ANY, count);
            }
            (Head::Tuple { arity, tag }, Head::Tuple { tag: wanted, .. }) => {
                arity as usize == count && (tag == wanted || tag.is_none() || wanted.is_none())
            }
            (Head::Closure { .. }, Head::Closure { .. }) => production.kids.len() == count,
            (found, _) => found == head,
        };
        if fits {
            for (kid, &more) in kids.iter_mut().zip(&production.kids) {
                *kid = grammar.union(*kid, more);
            }
        }
    }
    kids
}

/// Takes the term's value to be in `ty`. False if it cannot be.
pub fn narrow(grammar: &mut Grammar, data: &Term, ty: Ty, env: &mut Env) -> bool {
    match data {
        _ if ty == Ty::ANY => true,
        Term::Var(var) => {
            let narrowed = grammar.meet(env[*var as usize], ty);
            env.set(*var, narrowed);
            narrowed != Ty::EMPTY
        }
        Term::Const(value) => grammar.overlaps(*value, ty),
        Term::Build(head, parts) => {
            let kids = children(grammar, ty, *head, parts.len());
            parts.iter().zip(kids).all(|(part, kid)| narrow(grammar, part, kid, env))
        }
    }
}

/// Binds the pattern's variables, given values that already fit its shape. False if it cannot match after all.
#[inline]
pub fn bind(grammar: &mut Grammar, pattern: &Pattern, ty: Ty, env: &mut Env) -> bool {
    pattern.binds.iter().for_each(|&var| env.bind(var, ty));
    ty != Ty::EMPTY && (matches!(pattern.kind, PatternKind::Shape) || bind_parts(grammar, pattern, ty, env))
}

fn bind_parts(grammar: &mut Grammar, pattern: &Pattern, ty: Ty, env: &mut Env) -> bool {
    match &pattern.kind {
        PatternKind::Shape => true,
        PatternKind::Build(_, parts) if ty == pattern.shape => {
            parts.iter().all(|part| bind(grammar, part, part.shape, env))
        }
        PatternKind::Build(head, parts) => {
            let kids = children(grammar, ty, *head, parts.len());
            parts.iter().zip(&kids).all(|(part, &kid)| bind(grammar, part, kid, env))
        }
        PatternKind::Map(entries) => entries.iter().all(|(key, part)| {
            let key = term(grammar, key, env);
            let held = grammar.map_get(ty, key);
            let held = grammar.meet(held, part.shape);
            bind(grammar, part, held, env)
        }),
        PatternKind::Bits(segments) => super::bits::take_apart(grammar, segments, ty, env),
        PatternKind::Unknown(vars) => {
            vars.iter().for_each(|&var| env.bind(var, Ty::ANY));
            true
        }
    }
}

/// Takes the guard to hold. False if it cannot.
pub fn assume(grammar: &mut Grammar, guard: &Guard, env: &mut Env) -> bool {
    assume_gives(grammar, guard, Ty::TRUE, env)
}

/// Whether the guard holds for every value of its variables, as far as a glance shows.
pub fn surely_holds(grammar: &mut Grammar, guard: &Guard, env: &[Ty]) -> bool {
    cannot_fail(grammar, guard) && guard_values(grammar, guard, env) == Ty::TRUE
}

/// Narrows by a guard that did not hold, where that must mean that it gave `false`. False if it cannot.
pub fn assume_refused(grammar: &mut Grammar, guard: &Guard, env: &mut Env) -> bool {
    !cannot_fail(grammar, guard) || assume_gives(grammar, guard, Ty::FALSE, env)
}

/// Whether it always gives a boolean.
fn cannot_fail(grammar: &Grammar, guard: &Guard) -> bool {
    match guard {
        Guard::Builtin(builtin, args) => match (builtin.name, args.len()) {
            ("and" | "or" | "not", _) => args.iter().all(|part| cannot_fail(grammar, part)),
            (name, count) => {
                let is_total = match name {
                    "==" | "/=" | "=:=" | "=/=" | "<" | ">" | "=<" | ">=" => true,
                    "is_record" => matches!(**args, [_, Guard::Term(Term::Const(tag)), Guard::Term(Term::Const(size))]
                        if grammar.as_atom(tag).is_some() && grammar.as_int(size).is_some_and(|size| size > 0)),
                    "is_function" if count == 2 => matches!(args[1], Guard::Term(Term::Const(arity))
                        if grammar.as_int(arity).is_some_and(|arity| arity >= 0)),
                    _ => name.starts_with("is_") && count == 1,
                };
                is_total && args.iter().all(|arg| matches!(arg, Guard::Term(_)) || cannot_fail(grammar, arg))
            }
        },
        Guard::AndAlso(sides) | Guard::OrElse(sides) => sides.iter().all(|part| cannot_fail(grammar, part)),
        Guard::Holds(inner) => cannot_fail(grammar, inner),
        Guard::Term(term) => matches!(term, Term::Const(Ty::TRUE | Ty::FALSE)),
        Guard::Build(..) | Guard::Unknown => false,
    }
}

fn guard_values(grammar: &mut Grammar, guard: &Guard, env: &[Ty]) -> Ty {
    grammar.steps += 1;
    let mut all = |parts: &[Guard]| parts.iter().map(|part| guard_values(grammar, part, env)).collect::<Tys>();
    match guard {
        Guard::Term(data) => term(grammar, data, env),
        Guard::Builtin(builtin, args) => match all(args) {
            args if args.contains(&Ty::EMPTY) => Ty::EMPTY,
            args => builtin.apply(grammar, &args).unwrap_or(Ty::EMPTY),
        },
        Guard::Build(head, parts) => {
            let kids = all(parts);
            grammar.build(*head, &kids)
        }
        Guard::AndAlso(sides) | Guard::OrElse(sides) => {
            let (decides, defers) = short_circuit(guard);
            let values = all(&sides[..]);
            let early = grammar.meet(values[0], decides);
            if grammar.overlaps(values[0], defers) { grammar.union(early, values[1]) } else { early }
        }
        Guard::Holds(inner) => match guard_values(grammar, inner, env) {
            Ty::TRUE if cannot_fail(grammar, inner) => Ty::TRUE,
            values if grammar.overlaps(values, Ty::TRUE) => Ty::BOOL,
            _ => Ty::FALSE,
        },
        Guard::Unknown => Ty::ANY,
    }
}

/// The left value that is the result, and the one that leaves it to the right side.
fn short_circuit(guard: &Guard) -> (Ty, Ty) {
    if let Guard::AndAlso(_) = guard { (Ty::FALSE, Ty::TRUE) } else { (Ty::TRUE, Ty::FALSE) }
}

fn assume_gives(grammar: &mut Grammar, guard: &Guard, result: Ty, env: &mut Env) -> bool {
    grammar.steps += 1;
    match guard {
        Guard::Term(data) => narrow(grammar, data, result, env),
        Guard::Builtin(builtin, args) => match (builtin.name, &**args, result) {
            ("and", [a, b], Ty::TRUE) | ("or", [a, b], Ty::FALSE) => {
                assume_gives(grammar, a, result, env) && assume_gives(grammar, b, result, env)
            }
            ("or", [a, b], Ty::TRUE) | ("and", [a, b], Ty::FALSE) => {
                assume_either(grammar, &[&[(a, result)], &[(b, result)]], env)
            }
            _ => {
                let mut values: Tys = args.iter().map(|arg| guard_values(grammar, arg, env)).collect();
                can_give(grammar, builtin, &mut values, result)
                    && args.iter().zip(values).all(|(arg, value)| assume_gives(grammar, arg, value, env))
            }
        },
        Guard::AndAlso(sides) | Guard::OrElse(sides) => {
            let (decides, defers) = short_circuit(guard);
            let late = [(&sides[0], defers), (&sides[1], result)];
            if !grammar.overlaps(result, decides) {
                return assume_either(grammar, &[&late], env);
            }
            assume_either(grammar, &[&[(&sides[0], decides)], &late[1..]], env)
        }
        Guard::Holds(inner) if result == Ty::TRUE || cannot_fail(grammar, inner) => {
            assume_gives(grammar, inner, result, env)
        }
        Guard::Holds(_) | Guard::Build(..) | Guard::Unknown => true,
    }
}

fn assume_either(grammar: &mut Grammar, ways: &[&[(&Guard, Ty)]], env: &mut Env) -> bool {
    let mut agreed = Agreed::default();
    for way in ways {
        let mark = env.mark();
        if way.iter().all(|&(guard, result)| assume_gives(grammar, guard, result, env)) {
            agreed.add(grammar, env.changed_since(mark));
        }
        env.undo(mark);
    }
    agreed.apply(env)
}

/// Whether the built-in can give a value in `result`, narrowing `args` to those for which it does.
pub fn can_give(grammar: &mut Grammar, builtin: &Builtin, args: &mut [Ty], result: Ty) -> bool {
    !args.contains(&Ty::EMPTY) && builtin.can_give(grammar, args, result)
}

/// A built-in in a guard, with operands for which it never gives `true`.
pub struct FailedTest {
    pub builtin: &'static Builtin,
    pub operands: Tys,
}

/// The tests that keep the guard from holding: one that it needs, or one from each of its alternatives.
pub fn failed_tests(grammar: &mut Grammar, guard: &Guard, env: &[Ty]) -> Vec<FailedTest> {
    let name = if let Guard::Builtin(builtin, _) = guard { builtin.name } else { "" };
    // The compiler compares the result of `andalso` and `orelse` with `true`.
    if let ("=:=", [test @ (Guard::AndAlso(_) | Guard::OrElse(_)), wanted]) = (name, guard.parts())
        && guard_values(grammar, wanted, env) == Ty::TRUE
    {
        return failed_tests(grammar, test, env);
    }
    let mut parts = guard.parts().iter().map(|part| failed_tests(grammar, part, env));
    match (guard, name) {
        (Guard::AndAlso(_) | Guard::Holds(_), _) | (_, "and") => {
            parts.find(|tests| !tests.is_empty()).unwrap_or_default()
        }
        (Guard::OrElse(_), _) | (_, "or") => {
            let all: Option<Vec<_>> = parts.map(|tests| (!tests.is_empty()).then_some(tests)).collect();
            all.into_iter().flatten().flatten().collect()
        }
        (Guard::Builtin(builtin, args), _) => {
            let (results, operands) =
                (guard_values(grammar, guard, env), args.iter().map(|arg| guard_values(grammar, arg, env)));
            let operands: Tys = operands.collect();
            let fails = !grammar.overlaps(results, Ty::TRUE) && !operands.contains(&Ty::EMPTY);
            Vec::from_iter(fails.then_some(FailedTest { builtin, operands }))
        }
        _ => Vec::new(),
    }
}
