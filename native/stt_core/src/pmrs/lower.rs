//! From a function's syntax to its rules: names become numbers, and nested expressions a sequence of operations.

use rustc_hash::FxHashMap;
use stt_lang::syntax::{self, Binding, Expr, ExprKind, Failure, Literal, Loc, Name};

use super::descent::Descent;
use super::rules::{Block, Clause, Exception, Op, OpKind, Rules, Segment, Target, Term, Try, Var, Vars};
use super::{Program, primitive};
use crate::grammar::{FnId, Head, Range, Ty, Tys};
use crate::{Code, limits};

const UNKNOWN: Term = Term::Const(Ty::ANY);
/// Most functions have fewer variables.
const USUAL_NAMES: usize = 28;

/// What a name stands for.
#[derive(Clone, Copy)]
enum Meaning {
    Var(Var),
    Const(Ty),
}

pub(super) struct Lowering<'l, 'a> {
    pub program: &'l mut Program<'a>,
    function: FnId,
    scope: FxHashMap<&'l str, Meaning>,
    /// The names bound so far, each with the meaning that it hid.
    hidden: Vec<(&'l str, Option<Meaning>)>,
    descent: Descent,
    /// The blocks being made, the innermost last.
    ops: Vec<Op>,
    /// By variable.
    last_reads: Vec<u32>,
    size: u32,
    waits: bool,
    has_unsupported: bool,
    spelled_subjects: Vec<u32>,
    /// The variables that hold `self()`.
    own_pids: Vec<Var>,
}

pub(super) fn function(program: &mut Program, function: FnId, syntax: &syntax::Function) -> Rules {
    let arity = syntax.params.len();
    let mut lowering = Lowering {
        program,
        function,
        scope: FxHashMap::with_capacity_and_hasher(USUAL_NAMES, Default::default()),
        hidden: Vec::with_capacity(USUAL_NAMES),
        descent: Descent::new(arity),
        ops: Vec::new(),
        last_reads: Vec::with_capacity(USUAL_NAMES),
        size: 0,
        waits: false,
        has_unsupported: false,
        spelled_subjects: Vec::new(),
        own_pids: Vec::new(),
    };
    lowering.declare_all(&syntax.params);
    let body = lowering.block(&syntax.body, syntax.signature.loc);
    let Lowering { last_reads, size, waits, has_unsupported, spelled_subjects, .. } = lowering;
    let is_native = syntax.signature.native;
    Rules { function, arity, body, size, is_native, waits, has_unsupported, spelled_subjects, last_reads }
}

impl<'l> Lowering<'l, '_> {
    fn fresh(&mut self) -> Var {
        self.last_reads.push(0);
        self.last_reads.len() as Var - 1
    }

    fn name(&mut self, name: &'l str, meaning: Meaning) {
        self.hidden.push((name, self.scope.insert(name, meaning)));
    }

    pub fn declare(&mut self, name: &'l str) -> Var {
        let var = self.fresh();
        self.name(name, Meaning::Var(var));
        var
    }

    pub fn declare_all(&mut self, names: &'l [Name]) -> Box<[Var]> {
        names.iter().map(|name| self.declare(name)).collect()
    }

    pub fn lookup(&mut self, name: &str) -> Term {
        match self.scope.get(name) {
            Some(&Meaning::Var(var)) => {
                self.last_reads[var as usize] = self.size + 1;
                Term::Var(var)
            }
            Some(&Meaning::Const(ty)) => Term::Const(ty),
            None => UNKNOWN,
        }
    }

    fn scoped<T>(&mut self, lower: impl FnOnce(&mut Self) -> T) -> T {
        let mark = self.hidden.len();
        let lowered = lower(self);
        for (name, meaning) in self.hidden.drain(mark..).rev() {
            match meaning {
                Some(meaning) => self.scope.insert(name, meaning),
                None => self.scope.remove(name),
            };
        }
        lowered
    }

    /// A result that has no place of its own is placed at `around`.
    fn block(&mut self, expr: &'l Expr, around: Loc) -> Block {
        let start = self.ops.len();
        let (kind, loc) = self.operation(expr);
        let loc = if matches!(kind, OpKind::Value(_)) && !loc.is_written() { around } else { loc };
        self.push(kind, loc, Vars::new());
        self.ops.drain(start..).collect()
    }

    /// An operation with blocks took its id before they were lowered; see [`Lowering::around`].
    fn push(&mut self, kind: OpKind, loc: Loc, binds: Vars) {
        if let [var] = *binds {
            self.descent.define(&self.program.grammar, var, &kind);
            let is_self = matches!(kind, OpKind::Builtin { builtin, .. } if builtin.name == "self");
            self.own_pids.extend(is_self.then_some(var));
        }
        let first = match &kind {
            OpKind::Case { clauses, .. } => clauses.first().map(|clause| &clause.body),
            OpKind::Choice(blocks) => blocks.first(),
            OpKind::Try(parts) => Some(&parts.body),
            _ => None,
        };
        let id = first.map_or(self.size, |first| first[0].id - 1);
        self.size += u32::from(first.is_none());
        self.ops.push(Op { id, end: self.size, loc, binds, kind });
    }

    /// Keeps an id for the operation that will hold the blocks, of which there must be at least one.
    fn around<T>(&mut self, blocks: impl FnOnce(&mut Self) -> T) -> T {
        self.size += 1;
        blocks(self)
    }

    fn operand(&mut self, expr: &'l Expr) -> Term {
        match self.operation(expr) {
            (OpKind::Value(term), _) => term,
            (kind, loc) => {
                let var = self.fresh();
                self.push(kind, loc, Vars::from_slice(&[var]));
                Term::Var(var)
            }
        }
    }

    fn operands(&mut self, exprs: &'l [Expr]) -> Box<[Term]> {
        exprs.iter().map(|expr| self.operand(expr)).collect()
    }

    /// Values that the rules do not follow may hold closures, which must still be seen to be made.
    fn discard(&mut self, terms: impl IntoIterator<Item = Term>) {
        for term in terms {
            let may_hold_closure = match term {
                Term::Var(_) => false,
                Term::Const(ty) => !self.program.grammar.closures_in(ty).is_empty(),
                Term::Build(..) => true,
            };
            if may_hold_closure {
                self.push(OpKind::Value(term), Loc::default(), Vars::new());
            }
        }
    }

    fn bind(&mut self, Binding { vars, value }: &'l Binding) {
        match &value.kind {
            ExprKind::Values(values) if values.len() == vars.len() => {
                let meanings: Vec<_> = values.iter().map(|value| self.meaning(value)).collect();
                vars.iter().zip(meanings).for_each(|(name, meaning)| self.name(name, meaning));
            }
            _ if vars.len() == 1 => {
                let meaning = self.meaning(value);
                self.name(&vars[0], meaning);
            }
            _ => match self.operation(value) {
                (OpKind::Value(term), _) if vars.is_empty() => self.discard([term]),
                (kind, loc) => {
                    let binds = vars.iter().map(|name| self.declare(name)).collect();
                    self.push(kind, loc, binds);
                }
            },
        }
    }

    fn meaning(&mut self, value: &'l Expr) -> Meaning {
        let is_written_constructor = value.loc.is_written() && matches!(value.kind, ExprKind::Constructor(..));
        match self.operation(value) {
            (OpKind::Value(Term::Var(var)), _) => Meaning::Var(var),
            (OpKind::Value(Term::Const(ty)), _) if self.program.grammar.is_singleton(ty) && !is_written_constructor => {
                Meaning::Const(ty)
            }
            (kind, loc) => {
                let var = self.fresh();
                self.push(kind, loc, Vars::from_slice(&[var]));
                Meaning::Var(var)
            }
        }
    }

    /// Adds the operations that come before the expression's last, which the caller must push before any other.
    fn operation(&mut self, expr: &'l Expr) -> (OpKind, Loc) {
        let kind = match &expr.kind {
            ExprKind::Let { bindings, body } => {
                return self.scoped(|this| {
                    bindings.iter().for_each(|binding| this.bind(binding));
                    this.operation(body)
                });
            }
            ExprKind::Values(values) if values.len() == 1 => return self.operation(&values[0]),
            ExprKind::Unknown => OpKind::Value(UNKNOWN),
            ExprKind::Unsupported(_) => self.unsupported(),
            ExprKind::Var(name) => OpKind::Value(self.lookup(name)),
            ExprKind::Literal(literal) => OpKind::Value(Term::Const(self.literal(literal))),
            ExprKind::Constructor(tag, fields) => {
                let tag = Term::Const(self.program.grammar.atom(tag));
                let parts = [tag].into_iter().chain(fields.iter().map(|field| self.operand(field))).collect();
                OpKind::Value(self.tuple(parts))
            }
            ExprKind::Tuple(elements) | ExprKind::Values(elements) => {
                let parts = self.operands(elements);
                OpKind::Value(self.tuple(parts))
            }
            ExprKind::List(elements, tail) => OpKind::Value(self.list(elements, tail)),
            ExprKind::Closure { function, arity, captures } => {
                let (captures, callee) = (self.operands(captures), self.local(function, *arity as usize));
                match callee.zip(arity.checked_sub(captures.len() as u32)) {
                    Some((function, arity)) => OpKind::Value(self.build(Head::Closure { function, arity }, captures)),
                    None => self.unsupported(),
                }
            }
            ExprKind::Map { base, entries } => self.map(base.as_deref(), entries),
            ExprKind::Bits(segments) => OpKind::Bits(segments.iter().map(|segment| self.segment(segment)).collect()),
            ExprKind::Call { function, args } => self.call(function, args),
            ExprKind::Remote { module, function, args } => self.remote(module, function, args),
            ExprKind::Apply { fun, args } => OpKind::Apply { fun: self.operand(fun), args: self.operands(args) },
            ExprKind::Case { subjects, clauses, failure } => self.case(subjects, clauses, code(*failure)),
            ExprKind::Choice(alternatives) if alternatives.is_empty() => OpKind::Raise(Exception::Other),
            ExprKind::Choice(alternatives) => {
                OpKind::Choice(self.around(|this| alternatives.iter().map(|one| this.block(one, expr.loc)).collect()))
            }
            ExprKind::Try(parts) => self.around(|this| this.try_catch(parts, expr.loc)),
            ExprKind::Fail(failure) => OpKind::Fail(code(*failure)),
            ExprKind::Raise => OpKind::Raise(Exception::Other),
            ExprKind::Reraise => OpKind::Reraise,
            ExprKind::Again => {
                self.waits = true;
                OpKind::Again
            }
        };
        (kind, expr.loc)
    }

    fn unsupported(&mut self) -> OpKind {
        self.has_unsupported = true;
        OpKind::Value(UNKNOWN)
    }

    /// A singleton wherever the grammar can tell the literal from all other terms.
    pub fn literal(&mut self, literal: &Literal) -> Ty {
        let grammar = &mut self.program.grammar;
        match literal {
            Literal::Atom(name) => grammar.atom(name),
            Literal::Int(value) => grammar.int(*value),
            Literal::BigInt(digits) => {
                grammar.range(Range::exactly(if digits.starts_with('-') { i64::MIN } else { i64::MAX }))
            }
            Literal::Float(_) => Ty::FLOAT,
            Literal::Nil => Ty::NIL,
            Literal::String(text) => grammar.string(text),
            Literal::Bytes(bytes) => grammar.binary(bytes),
        }
    }

    pub fn build(&mut self, head: Head, parts: Box<[Term]>) -> Term {
        match constants(&parts) {
            Some(kids) => Term::Const(self.program.grammar.build(head, &kids)),
            None => Term::Build(head, parts),
        }
    }

    fn tuple(&mut self, parts: Box<[Term]>) -> Term {
        let tag = parts.first().and_then(constant).and_then(|first| self.program.grammar.as_atom(first));
        self.build(Head::Tuple { arity: parts.len() as u32, tag }, parts)
    }

    fn list(&mut self, elements: &'l [Expr], tail: &'l Expr) -> Term {
        let (mut placed, mut tail) = (self.operands(elements).into_vec(), self.operand(tail));
        let others = placed.split_off(placed.len().min(limits::LIST_POSITIONS));
        if !others.is_empty() {
            let grammar = &mut self.program.grammar;
            let element = constants(&others).filter(|all| all.len() <= limits::LIST_POSITIONS);
            let element = element.map_or(Ty::ANY, |all| grammar.union_all(all));
            let rest = constant(&tail).map_or(Ty::ANY, |end| grammar.repeat(element, end));
            self.discard(others.into_iter().chain([std::mem::replace(&mut tail, Term::Const(rest))]));
        }
        placed.into_iter().rev().fold(tail, |tail, element| self.build(Head::Cons, [element, tail].into()))
    }

    fn map(&mut self, base: Option<&'l Expr>, entries: &'l [syntax::MapEntry]) -> OpKind {
        let start = match base {
            Some(base) => self.operand(base),
            None => Term::Const(self.program.grammar.map(Vec::new(), Ty::EMPTY)),
        };
        if base.is_none() && entries.is_empty() {
            return OpKind::Value(start);
        }
        let entries = entries.iter().map(|e| (e.must_exist, self.operand(&e.key), self.operand(&e.value))).collect();
        OpKind::Map { base: start, entries }
    }

    fn segment(&mut self, segment: &'l syntax::Segment<Expr>) -> Segment<Term> {
        let (value, size) = (self.operand(&segment.value), segment.size.as_ref().map(|size| self.operand(size)));
        Segment {
            value,
            kind: segment.kind,
            size,
            unit: segment.unit,
            signed: segment.signed,
            big_endian: segment.big_endian,
        }
    }

    fn local(&self, name: &str, arity: usize) -> Option<FnId> {
        self.program.find_local(self.function, name, arity as u32)
    }

    fn call(&mut self, name: &str, args: &'l [Expr]) -> OpKind {
        let args = self.operands(args);
        let Some(function) = self.local(name, args.len()) else { return self.unsupported() };
        if self.program.signature(function).native
            && let Some(target) = primitive(&self.program.module_of(function).header().name, name, args.len())
        {
            return self.primitive_call(target, name, args);
        }
        OpKind::Call { function, consumes: self.descent.consumes(&args, function == self.function), args }
    }

    fn remote(&mut self, module: &'l Expr, function: &'l Expr, args: &'l [Expr]) -> OpKind {
        let (module, function, args) = (self.operand(module), self.operand(function), self.operands(args));
        let grammar = &self.program.grammar;
        let name = |term| Some(grammar.name(grammar.as_atom(constant(term)?)?));
        let is_known = !module.atom(grammar).is_some_and(|module| self.program.is_unknown(module));
        let names = name(&module).zip(name(&function)).filter(|_| is_known);
        // `?assert` spells `true` this way, to keep the compiler from folding it.
        if names.is_some_and(|(module, function)| module == "erlang" && function == "is_process_alive")
            && matches!(*args, [Term::Var(pid)] if self.own_pids.contains(&pid))
        {
            return OpKind::Value(Term::Const(Ty::TRUE));
        }
        match names.and_then(|(module, function)| Some((primitive(module, function, args.len())?, function.clone()))) {
            Some((target, name)) => self.primitive_call(target, &name, args),
            None => OpKind::Remote { module, function, args },
        }
    }

    fn primitive_call(&mut self, target: Target, name: &str, args: Box<[Term]>) -> OpKind {
        if let Target::Builtin(builtin) = target {
            return OpKind::Builtin { builtin, args };
        }
        let mut args = args.into_vec();
        let kind = match (target, name) {
            (Target::Raise, "throw") => OpKind::Raise(Exception::Throw(args.remove(0))),
            (Target::Raise, "error") if args.len() > 1 => OpKind::Raise(Exception::Refusal(args.remove(0))),
            (Target::Raise, _) => OpKind::Raise(Exception::Other),
            _ => OpKind::Value(UNKNOWN),
        };
        self.discard(args);
        kind
    }

    fn case(&mut self, subjects: &'l [Expr], clauses: &'l [syntax::Clause], failure: Code) -> OpKind {
        let is_spelled = matches!(
            subjects,
            [Expr {
                kind: ExprKind::Literal(_) | ExprKind::Constructor(..) | ExprKind::Tuple(_) | ExprKind::List(..),
                ..
            }]
        );
        let subjects = self.operands(subjects);
        self.spelled_subjects.extend(is_spelled.then_some(self.size));
        if clauses.iter().any(|clause| clause.patterns.len() != subjects.len()) {
            return self.unsupported();
        }
        self.size += u32::from(!clauses.is_empty());
        let clauses = clauses.iter().map(|clause| self.scoped(|this| this.clause(&subjects, clause))).collect();
        OpKind::Case { subjects, clauses, failure }
    }

    fn clause(&mut self, subjects: &[Term], clause: &'l syntax::Clause) -> Clause {
        let patterns: Box<[_]> = clause.patterns.iter().map(|pattern| self.pattern(pattern)).collect();
        for (subject, pattern) in subjects.iter().zip(&patterns) {
            self.descent.matched(&self.program.grammar, subject, pattern);
        }
        let guard = clause.guard.as_ref().and_then(|guard| self.clause_guard(guard));
        Clause { patterns, guard, body: self.block(&clause.body, clause.loc), loc: clause.loc }
    }

    fn try_catch(&mut self, parts: &'l syntax::Try, loc: Loc) -> OpKind {
        let body = self.block(&parts.body, loc);
        let (vars, success) = self.scoped(|this| (this.declare_all(&parts.vars), this.block(&parts.success, loc)));
        let (exception, handler) = self.scoped(|this| {
            (parts.exception.each_ref().map(|name| this.declare(name)), this.block(&parts.handler, loc))
        });
        OpKind::Try(Box::new(Try { body, vars, success, exception, handler }))
    }
}

pub(super) fn constant(term: &Term) -> Option<Ty> {
    if let Term::Const(ty) = *term { Some(ty) } else { None }
}

fn constants(terms: &[Term]) -> Option<Tys> {
    terms.iter().map(constant).collect()
}

fn code(failure: Failure) -> Code {
    match failure {
        Failure::FunctionClause => Code::FunctionClause,
        Failure::CaseClause => Code::CaseClause,
        Failure::Badmatch => Code::Badmatch,
        Failure::IfClause => Code::IfClause,
        Failure::TryClause => Code::TryClause,
        Failure::ElseClause => Code::ElseClause,
        Failure::Badrecord => Code::Badrecord,
        Failure::Badmap => Code::Badmap,
        Failure::Badarg => Code::Badarg,
        Failure::BadGenerator => Code::BadGenerator,
        Failure::BadFilter => Code::BadFilter,
    }
}
