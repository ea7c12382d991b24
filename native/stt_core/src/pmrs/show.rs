//! The rules as the paper writes them, one for each path: `Length (cons x1 x2) -> succ (Length x2)`.
//!
//! The paper copies what follows a case into its arms. Here a branch that is not in tail position becomes a
//! non-terminal of its own, `F#N`, so the number of rules stays linear.

use std::collections::{BTreeSet, VecDeque};

use rustc_hash::FxHashMap;

use super::Program;
use super::rules::{Clause, Guard, Op, OpKind, Pattern, PatternKind, Rules, Segment, Term, Var};
use crate::grammar::{FnId, Head, Printer, Ty, quote_atom};
use crate::limits;

/// The rules of the checked module's functions.
pub fn show(program: &mut Program) -> String {
    let mut paragraphs = Vec::new();
    for function in (0..program.own_count()).map(FnId) {
        if program.signature(function).name == "module_info" {
            continue;
        }
        let (rules, name) = (program.rules(function), non_terminal(&program.signature(function).name));
        paragraphs.push(match rules {
            Some(rules) => Writer::new(program, &rules, &name).function(&rules),
            None => format!("{name}{} -> ?\n", " _".repeat(program.signature(function).arity as usize)),
        });
    }
    paragraphs.join("\n")
}

fn non_terminal(name: &str) -> String {
    let is_word = name.starts_with(char::is_alphabetic) && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    if is_word { name[..1].to_uppercase() + &name[1..] } else { quote_atom(name) }
}

/// A symbol over its arguments, or a variable.
#[derive(Clone)]
enum Tree {
    Var(Var),
    Apply(String, Vec<Tree>),
}

fn leaf(text: impl Into<String>) -> Tree {
    Tree::Apply(text.into(), Vec::new())
}

/// What the cases on the way to a result have said.
#[derive(Clone, Default)]
struct Conditions {
    name: String,
    params: Vec<Var>,
    /// The patterns put for variables, and the values put where their variable is used.
    known: FxHashMap<Var, Tree>,
    /// Each with its keyword: a pattern and what it must match, or a guard.
    steps: Vec<(&'static str, Option<Tree>, Tree)>,
    /// The variables that stand in the left-hand side.
    open: BTreeSet<Var>,
}

impl Conditions {
    fn new(name: String, params: Vec<Var>) -> Conditions {
        Conditions { name, open: params.iter().copied().collect(), params, ..Conditions::default() }
    }

    fn resolve<'t>(&'t self, mut tree: &'t Tree) -> &'t Tree {
        while let Tree::Var(var) = tree
            && let Some(known) = self.known.get(var)
        {
            tree = known;
        }
        tree
    }

    fn rule(&self, result: &Tree) -> String {
        let mut names = FxHashMap::default();
        let mut write = |tree: &Tree| self.write(tree, false, &mut names);
        let mut rule = write(&Tree::Apply(self.name.clone(), self.params.iter().copied().map(Tree::Var).collect()));
        for (keyword, pattern, value) in &self.steps {
            let pattern = pattern.as_ref().map_or(String::new(), |pattern| write(pattern) + " = ");
            rule += &format!(" {keyword} {pattern}{}", write(value));
        }
        format!("{rule} -> {}\n", write(result))
    }

    fn write(&self, tree: &Tree, is_argument: bool, names: &mut FxHashMap<Var, usize>) -> String {
        match self.resolve(tree) {
            Tree::Var(var) => {
                let next = names.len() + 1;
                format!("x{}", names.entry(*var).or_insert(next))
            }
            Tree::Apply(symbol, args) => {
                let text = args.iter().fold(symbol.clone(), |text, arg| text + " " + &self.write(arg, true, names));
                if is_argument && !args.is_empty() { format!("({text})") } else { text }
            }
        }
    }
}

struct Writer<'w> {
    program: &'w Program<'w>,
    name: &'w str,
    uses: Vec<u32>,
    lines: Vec<String>,
    /// The branches that still need rules of their own.
    joins: VecDeque<(Conditions, &'w Op)>,
    join_count: u32,
}

impl<'w> Writer<'w> {
    fn new(program: &'w Program, rules: &Rules, name: &'w str) -> Self {
        let mut uses = vec![0; rules.variable_count()];
        rules.body.iter().for_each(|op| variables(op, &mut |var, is_bound| uses[var as usize] += u32::from(!is_bound)));
        Writer { program, name, uses, lines: Vec::new(), joins: VecDeque::new(), join_count: 0 }
    }

    fn function(mut self, rules: &'w Rules) -> String {
        let name = self.name;
        self.block(Conditions::new(name.into(), (0..rules.arity as Var).collect()), &rules.body);
        while let Some((path, op)) = self.joins.pop_front() {
            self.result(path, op);
        }
        if self.lines.len() > limits::PRINTED_RULES {
            self.lines.truncate(limits::PRINTED_RULES);
            self.lines.push(format!("% {name} has more rules, which are not shown\n"));
        }
        self.lines.concat()
    }

    fn block(&mut self, mut path: Conditions, block: &'w [Op]) {
        let Some((last, before)) = block.split_last().filter(|_| self.lines.len() <= limits::PRINTED_RULES) else {
            return;
        };
        for op in before {
            let value = self.value(op);
            match *op.binds {
                [var] if self.uses[var as usize] == 1 => drop(path.known.insert(var, value)),
                _ => path.steps.push(("let", Some(results(&op.binds)), value)),
            }
        }
        self.result(path, last);
    }

    fn result(&mut self, mut path: Conditions, op: &'w Op) {
        match &op.kind {
            OpKind::Case { subjects, clauses, .. } if !clauses.is_empty() => {
                clauses.iter().for_each(|clause| self.clause(path.clone(), subjects, clause));
            }
            OpKind::Choice(blocks) => blocks.iter().for_each(|block| self.block(path.clone(), block)),
            OpKind::Try(parts) => {
                let (mut raised, (call, body)) = (path.clone(), self.join(&parts.body));
                path.steps.push(("let", Some(results(&parts.vars)), call.clone()));
                self.block(path, &parts.success);
                raised.steps.push(("catch", Some(results(&parts.exception)), call));
                self.block(raised, &parts.handler);
                self.block(body, &parts.body);
            }
            _ => {
                let value = self.value(op);
                self.lines.push(path.rule(&value));
            }
        }
    }

    fn clause(&mut self, mut path: Conditions, subjects: &[Term], clause: &'w Clause) {
        for (subject, pattern) in subjects.iter().zip(&clause.patterns) {
            let subject = self.term(subject);
            if matches!(pattern.kind, PatternKind::Shape) && pattern.shape == Ty::ANY && matches!(subject, Tree::Var(_))
            {
                path.known.extend(pattern.binds.iter().map(|&var| (var, subject.clone())));
                continue;
            }
            let shape = self.pattern(pattern, &mut path);
            // A key or a size may depend on the subject, which then cannot be replaced by its pattern.
            let mut terms = Vec::new();
            pattern_terms(pattern, &mut terms);
            let is_closed = terms.iter().all(|term| matches!(term, Term::Const(_)));
            match *path.resolve(&subject) {
                Tree::Var(var) if is_closed && path.open.contains(&var) => {
                    pattern.each_var(&mut |inner| path.open.extend([inner]));
                    path.known.insert(var, shape);
                }
                _ => path.steps.push(("when", Some(shape), subject)),
            }
        }
        path.steps.extend(clause.guard.as_ref().map(|guard| ("when", None, self.guard(guard))));
        self.block(path, &clause.body);
    }

    /// A call of a new non-terminal for `ops`, and the start of its paths.
    fn join(&mut self, ops: &[Op]) -> (Tree, Conditions) {
        let mut sets = [BTreeSet::new(), BTreeSet::new()];
        ops.iter().for_each(|op| variables(op, &mut |var, is_bound| sets[usize::from(is_bound)].extend([var])));
        let free: Vec<Var> = sets[0].difference(&sets[1]).copied().collect();
        self.join_count += 1;
        let name = format!("{}#{}", self.name, self.join_count);
        (Tree::Apply(name.clone(), free.iter().copied().map(Tree::Var).collect()), Conditions::new(name, free))
    }

    fn value(&mut self, op: &'w Op) -> Tree {
        if !op.blocks().is_empty() {
            let (call, start) = self.join(std::slice::from_ref(op));
            self.joins.push_back((start, op));
            return call;
        }
        let operands = || op.terms().into_iter().map(|term| self.term(term)).collect::<Vec<_>>();
        let symbol = match &op.kind {
            OpKind::Value(term) => return self.term(term),
            OpKind::Call { function, .. } => non_terminal(&self.program.signature(*function).name),
            OpKind::Builtin { builtin, .. } => format!("{}:{}", builtin.module, quote_atom(builtin.name)),
            OpKind::Remote { module, function, .. } => match [module, function].map(|name| self.atom(name)) {
                [Some(module), Some(function)] => {
                    return Tree::Apply(format!("{module}:{function}"), operands().split_off(2));
                }
                _ => "@call".into(),
            },
            OpKind::Apply { .. } => "@apply".into(),
            OpKind::Map { .. } => "@put".into(),
            OpKind::Bits(segments) => return self.bits(segments, |value| self.term(value)),
            OpKind::Fail(code) | OpKind::Case { failure: code, .. } => format!("@{}", code.name()),
            OpKind::Again => "@again".into(),
            OpKind::Raise(_) | OpKind::Reraise | OpKind::Choice(_) | OpKind::Try(_) => "@raise".into(),
        };
        Tree::Apply(symbol, operands())
    }

    fn atom(&self, term: &Term) -> Option<String> {
        let grammar = &self.program.grammar;
        Some(quote_atom(grammar.name(grammar.as_atom(super::lower::constant(term)?)?)))
    }

    fn term(&self, term: &Term) -> Tree {
        match term {
            Term::Var(var) => Tree::Var(*var),
            Term::Const(ty) => self.constant(*ty, "?"),
            Term::Build(head, parts) => self.build(*head, parts.iter().map(|part| self.term(part)).collect()),
        }
    }

    /// Atoms are quoted, which keeps `zero` for `{zero}`.
    fn constant(&self, ty: Ty, any: &str) -> Tree {
        let grammar = &self.program.grammar;
        let mut printer = Printer::new(grammar, &[], None);
        let Some(only) = grammar.only(ty) else {
            return leaf(format!("({}{})", printer.show(ty), printer.definitions()));
        };
        let is_character = |ty| grammar.as_int(ty).is_some_and(|code| code == 10 || (32..127).contains(&code));
        match only.head {
            Head::Any => leaf(any),
            Head::Nil => leaf("nil"),
            Head::Atom(_) => leaf(quoted(printer.show(ty))),
            Head::Cons if grammar.fixed_list(ty).is_some_and(|all| all.into_iter().all(is_character)) => {
                leaf(printer.show(ty))
            }
            Head::Cons | Head::Tuple { .. } | Head::Closure { .. } => {
                self.build(only.head, only.kids.iter().map(|&kid| self.constant(kid, any)).collect())
            }
            _ => leaf(printer.show(ty) + &printer.definitions()),
        }
    }

    fn build(&self, head: Head, mut parts: Vec<Tree>) -> Tree {
        let symbol = match head {
            Head::Cons => "cons".into(),
            Head::Closure { function, .. } => format!("@fun:{}", non_terminal(&self.program.signature(function).name)),
            Head::Tuple { tag: Some(tag), .. } => match quote_atom(self.program.grammar.name(tag)) {
                name if name == "nil" || name == "cons" || name.starts_with('\'') => "@tuple".into(),
                name => return Tree::Apply(name, parts.split_off(1)),
            },
            _ => "@tuple".into(),
        };
        Tree::Apply(symbol, parts)
    }

    fn bits<V>(&self, segments: &[Segment<V>], mut value: impl FnMut(&V) -> Tree) -> Tree {
        let segment = |segment: &Segment<V>| {
            let parts = [value(&segment.value)].into_iter().chain(segment.size.iter().map(|size| self.term(size)));
            Tree::Apply(format!("@{:?}", segment.kind).to_lowercase(), parts.collect())
        };
        Tree::Apply("@bitstring".into(), segments.iter().map(segment).collect())
    }

    fn pattern(&self, pattern: &Pattern, path: &mut Conditions) -> Tree {
        let tree = match (&pattern.kind, &*pattern.binds) {
            (PatternKind::Shape, [first, ..]) if pattern.shape == Ty::ANY => Tree::Var(*first),
            (PatternKind::Shape, _) => self.constant(pattern.shape, "_"),
            (PatternKind::Build(head, parts), _) => {
                self.build(*head, parts.iter().map(|part| self.pattern(part, path)).collect())
            }
            (PatternKind::Map(entries), _) => {
                let parts = entries.iter().flat_map(|(key, part)| [self.term(key), self.pattern(part, path)]);
                Tree::Apply("@map".into(), parts.collect())
            }
            // A segment's shape is implied by its type.
            (PatternKind::Bits(segments), _) => self.bits(segments, |value| match *value.binds {
                [var, ..] => Tree::Var(var),
                [] => self.constant(value.shape, "_"),
            }),
            (PatternKind::Unknown(vars), _) => Tree::Apply("?".into(), vars.iter().copied().map(Tree::Var).collect()),
        };
        let Some((&first, others)) = pattern.binds.split_first() else { return tree };
        path.known.extend(others.iter().map(|&var| (var, Tree::Var(first))));
        let is_used = pattern.binds.iter().any(|&var| self.uses[var as usize] > 0);
        match tree {
            Tree::Apply(..) if is_used => Tree::Apply("@as".into(), vec![Tree::Var(first), tree]),
            _ => tree,
        }
    }

    fn guard(&self, guard: &Guard) -> Tree {
        let parts = guard.parts().iter().map(|part| self.guard(part)).collect();
        let symbol = match guard {
            Guard::Term(term) => return self.term(term),
            Guard::Build(head, _) => return self.build(*head, parts),
            Guard::Builtin(builtin, _) => format!("{}:{}", builtin.module, quote_atom(builtin.name)),
            Guard::AndAlso(_) => "@andalso".into(),
            Guard::OrElse(_) => "@orelse".into(),
            Guard::Holds(_) => "@holds".into(),
            Guard::Unknown => "?".into(),
        };
        Tree::Apply(symbol, parts)
    }
}

fn quoted(atom: String) -> String {
    if atom.starts_with('\'') { atom } else { format!("'{atom}'") }
}

fn results(vars: &[Var]) -> Tree {
    match *vars {
        [] => leaf("_"),
        [var] => Tree::Var(var),
        _ => Tree::Apply("@tuple".into(), vars.iter().copied().map(Tree::Var).collect()),
    }
}

/// Visits each use of a variable in the operation or inside it, and with `true` each binding.
fn variables(op: &Op, visit: &mut dyn FnMut(Var, bool)) {
    let (mut terms, mut bound) = (op.terms().into_vec(), op.binds.to_vec());
    match &op.kind {
        OpKind::Case { clauses, .. } => {
            let mut guards: Vec<_> = clauses.iter().filter_map(|clause| clause.guard.as_ref()).collect();
            while let Some(guard) = guards.pop() {
                terms.extend(if let Guard::Term(term) = guard { Some(term) } else { None });
                guards.extend(guard.parts());
            }
            for pattern in clauses.iter().flat_map(|clause| &clause.patterns) {
                pattern.each_var(&mut |var| bound.push(var));
                pattern_terms(pattern, &mut terms);
            }
        }
        OpKind::Try(parts) => bound.extend(parts.vars.iter().chain(&parts.exception)),
        _ => {}
    }
    terms.into_iter().for_each(|term| term.each_var(&mut |var| visit(var, false)));
    bound.into_iter().for_each(|var| visit(var, true));
    op.blocks().into_iter().flatten().for_each(|inner| variables(inner, visit));
}

fn pattern_terms<'p>(pattern: &'p Pattern, terms: &mut Vec<&'p Term>) {
    match &pattern.kind {
        PatternKind::Build(_, parts) => parts.iter().for_each(|part| pattern_terms(part, terms)),
        PatternKind::Map(entries) => entries.iter().for_each(|(key, part)| {
            terms.push(key);
            pattern_terms(part, terms);
        }),
        PatternKind::Bits(segments) => terms.extend(segments.iter().flat_map(|segment| &segment.size)),
        PatternKind::Shape | PatternKind::Unknown(_) => {}
    }
}
