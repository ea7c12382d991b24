//! The first two steps of the construction on their own, for display; the backward pass does all three at once.
//!
//! A state is named by the path to a place in the arguments: `ack/1.pair.2` is the second field of `ack/1`'s `pair`.

use rustc_hash::FxHashMap;

use super::show::{construct, function_name, inline, is_one_symbol};
use crate::grammar::{FnId, Grammar, Head, Ty, Tys, quote_atom};
use crate::pmrs::Position;
use crate::pmrs::Program;
use crate::pmrs::matching::children;
use crate::pmrs::rules::{Block, OpKind, Pattern, PatternKind, Term, Var};

/// An argument, and the constructors on the way down from it, each with its number of children and the one taken.
#[derive(Clone, PartialEq)]
struct Place {
    argument: usize,
    path: Vec<(Head, usize, usize)>,
}

impl Place {
    fn below(&self, head: Head, count: usize, index: usize) -> Place {
        Place { argument: self.argument, path: [&self.path[..], &[(head, count, index)]].concat() }
    }
}

/// What the patterns on one path say of the arguments, and the places that none has looked into.
#[derive(Clone)]
struct Context {
    arguments: Tys,
    open: Vec<Place>,
}

pub(super) struct Steps {
    function: FnId,
    places: FxHashMap<Var, Place>,
    /// Step one: `state (context, with the current node in «») -> the states of its children`.
    pub transitions: Vec<String>,
    /// Step two: `state => the callee's state that it must also satisfy`, with the context of the rule that calls.
    pub calls: Vec<String>,
}

impl Steps {
    pub fn of(program: &mut Program, function: FnId) -> Steps {
        let arity = program.signature(function).arity as usize;
        let open: Vec<_> = (0..arity).map(|argument| Place { argument, path: Vec::new() }).collect();
        let places = (0..).zip(open.iter().cloned()).collect();
        let mut steps = Steps { function, places, transitions: Vec::new(), calls: Vec::new() };
        if let Some(rules) = program.rules(function) {
            steps.block(
                program,
                &rules.body,
                &Context { arguments: Tys::from_elem(Ty::ANY, arity), open },
                Position::Tail,
            );
        }
        steps.calls.dedup();
        steps
    }

    fn block(&mut self, program: &mut Program, block: &Block, context: &Context, position: Position) {
        for op in block {
            let position = position.of(op, block);
            match &op.kind {
                OpKind::Case { subjects, clauses, .. } => {
                    for clause in clauses {
                        let mut context = context.clone();
                        for (subject, pattern) in subjects.iter().zip(&clause.patterns) {
                            self.subject(program, subject, pattern, &mut context);
                        }
                        self.block(program, &clause.body, &context, position);
                    }
                    continue;
                }
                OpKind::Fail(_) => return,
                OpKind::Call { args, .. } | OpKind::Remote { args, .. } => {
                    program.callee(op).into_iter().for_each(|callee| self.call(program, callee, args, context));
                }
                _ => op.blocks().into_iter().for_each(|inner| self.block(program, inner, context, Position::Inner)),
            }
            for place in context.open.iter().filter(|_| position == Position::Tail) {
                self.transition(program, place, context, "*");
            }
        }
    }

    fn subject(&mut self, program: &mut Program, subject: &Term, pattern: &Pattern, context: &mut Context) {
        match (subject, &pattern.kind) {
            (Term::Var(var), _) => {
                if let Some(place) = self.places.get(var).cloned() {
                    self.pattern(program, &place, pattern, context);
                }
            }
            (Term::Build(_, terms), PatternKind::Build(_, parts)) => {
                terms.iter().zip(parts).for_each(|(term, part)| self.subject(program, term, part, context));
            }
            _ => {}
        }
    }

    fn pattern(&mut self, program: &mut Program, place: &Place, pattern: &Pattern, context: &mut Context) {
        self.name_variables(place, pattern);
        let grammar = &mut program.grammar;
        let shape = place.path.iter().rev().fold(pattern.shape, |inner, &(head, count, index)| {
            let mut kids = Tys::from_elem(Ty::ANY, count);
            if let Head::Tuple { tag: Some(tag), .. } = head {
                kids[0] = grammar.leaf(Head::Atom(tag));
            }
            kids[index] = inner;
            grammar.build(head, &kids)
        });
        context.arguments[place.argument] = grammar.meet(context.arguments[place.argument], shape);
        self.shape(program, place, pattern.shape, context);
    }

    fn name_variables(&mut self, place: &Place, pattern: &Pattern) {
        self.places.extend(pattern.binds.iter().map(|&var| (var, place.clone())));
        if let PatternKind::Build(head, parts) = &pattern.kind {
            for (index, part) in parts.iter().enumerate() {
                self.name_variables(&place.below(*head, parts.len(), index), part);
            }
        }
    }

    /// A transition for each constructor of a pattern.
    fn shape(&mut self, program: &mut Program, place: &Place, shape: Ty, context: &mut Context) {
        if shape == Ty::ANY {
            return;
        }
        let grammar = &program.grammar;
        let below: Vec<_> = match grammar.only(shape).filter(|_| !is_one_symbol(grammar, shape)) {
            Some(node) if matches!(node.head, Head::Tuple { .. } | Head::Cons) => {
                let kids = node.kids.iter().enumerate().skip(tags(node.head));
                kids.map(|(index, &kid)| (place.below(node.head, node.kids.len(), index), kid)).collect()
            }
            _ => Vec::new(),
        };
        let states: Vec<_> = below.iter().map(|(place, _)| state(program, self.function, place)).collect();
        self.transition(program, place, context, &if states.is_empty() { "ε".into() } else { states.join(" ") });
        if let Some(index) = context.open.iter().position(|open| open == place) {
            context.open.splice(index..=index, below.iter().map(|(place, _)| place.clone()));
        }
        below.iter().for_each(|(place, kid)| self.shape(program, place, *kid, context));
    }

    fn transition(&mut self, program: &mut Program, place: &Place, context: &Context, targets: &str) {
        let (from, context) = (state(program, self.function, place), show(&mut program.grammar, context, Some(place)));
        let transition = format!("{from} {context} -> {targets}");
        if !self.transitions.contains(&transition) {
            self.transitions.push(transition);
        }
    }

    fn call(&mut self, program: &mut Program, callee: FnId, args: &[Term], context: &Context) {
        let roots = args.iter().enumerate().map(|(argument, arg)| (arg, Place { argument, path: Vec::new() }));
        let mut pending: Vec<_> = roots.rev().collect();
        while let Some((data, to)) = pending.pop() {
            match data {
                Term::Var(var) => self.calls.extend(self.places.get(var).map(|from| {
                    let (from, to) = (state(program, self.function, from), state(program, callee, &to));
                    format!("{from} => {to} in {}", show(&mut program.grammar, context, None))
                })),
                Term::Build(head @ (Head::Tuple { .. } | Head::Cons), parts) => {
                    let parts = parts.iter().enumerate().map(|(at, part)| (part, to.below(*head, parts.len(), at)));
                    pending.extend(parts.rev());
                }
                _ => {}
            }
        }
    }
}

/// The children that are part of the constructor's name.
fn tags(head: Head) -> usize {
    usize::from(matches!(head, Head::Tuple { tag: Some(_), .. }))
}

fn state(program: &Program, function: FnId, place: &Place) -> String {
    let mut name = function_name(program, function);
    if program.signature(function).arity > 1 {
        name += &format!(".{}", place.argument + 1);
    }
    for &(head, _, index) in &place.path {
        let constructor = match head {
            Head::Tuple { tag: Some(tag), .. } => quote_atom(program.grammar.name(tag)),
            Head::Cons => "cons".into(),
            _ => "tuple".into(),
        };
        name += &format!(".{constructor}.{}", index + 1 - tags(head));
    }
    name
}

fn show(grammar: &mut Grammar, context: &Context, marked: Option<&Place>) -> String {
    let argument = |(index, &ty): (usize, &Ty)| match marked {
        Some(place) if place.argument == index => show_marked(grammar, ty, &place.path),
        _ => inline(grammar, ty),
    };
    format!("({})", context.arguments.iter().enumerate().map(argument).collect::<Vec<_>>().join(", "))
}

fn show_marked(grammar: &mut Grammar, ty: Ty, path: &[(Head, usize, usize)]) -> String {
    let Some((&(head, count, marked), rest)) = path.split_first() else {
        return format!("«{}»", inline(grammar, ty));
    };
    let kids = children(grammar, ty, head, count).into_iter().enumerate();
    let kids = kids.map(|(at, kid)| if at == marked { show_marked(grammar, kid, rest) } else { inline(grammar, kid) });
    construct(head, &kids.collect::<Vec<_>>())
}
