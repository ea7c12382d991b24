//! A function's rules, as a tree of cases that shares what its paths have in common. Every intermediate value has a
//! variable, each variable is bound once, and the parameters are variables 0 to `arity - 1`.

use smallvec::SmallVec;
use stt_lang::syntax::{Loc, SegmentKind};

use crate::Code;
use crate::builtins::Builtin;
use crate::grammar::{Bits, FnId, Grammar, Head, Range, Sym, Ty};

pub type Var = u32;
pub type Vars = SmallVec<[Var; 4]>;

pub struct Rules {
    pub function: FnId,
    pub arity: usize,
    pub body: Block,
    /// The number of operations.
    pub size: u32,
    /// Native code may replace it.
    pub is_native: bool,
    /// It holds a `receive`.
    pub waits: bool,
    /// It holds a construct that the front end did not understand.
    pub has_unsupported: bool,
    /// The cases whose one subject is data that is written right there, as in `ok = {error, Why}`.
    pub spelled_subjects: Vec<u32>,
    /// For each variable, one more than the id of the last operation that reads it, or 0 if none does.
    pub last_reads: Vec<u32>,
}

/// Data over variables, which cannot fail. A part without variables is one `Const`.
pub enum Term {
    Var(Var),
    Const(Ty),
    /// A tuple, a list cell or a closure. Several results at once are a tuple.
    Build(Head, Box<[Term]>),
}

/// Operations in order; the last gives the block's value.
pub type Block = Box<[Op]>;

pub struct Op {
    /// In preorder within the function: the operations inside this one are `id + 1..end`.
    pub id: u32,
    pub end: u32,
    pub loc: Loc,
    /// Where the value goes. With several variables it is a tuple of as many. The last of a block has none.
    pub binds: Vars,
    pub kind: OpKind,
}

pub enum OpKind {
    Value(Term),
    /// A function of the same module. It `consumes` if an argument is smaller than the parameter that it comes from.
    Call {
        function: FnId,
        args: Box<[Term]>,
        consumes: bool,
    },
    Builtin {
        builtin: &'static Builtin,
        args: Box<[Term]>,
    },
    /// Any other `M:F(...)`.
    Remote {
        module: Term,
        function: Term,
        args: Box<[Term]>,
    },
    Apply {
        fun: Term,
        args: Box<[Term]>,
    },
    /// Each entry is `(must_exist, key, value)`; a new map's base is the empty map.
    Map {
        base: Term,
        entries: Box<[(bool, Term, Term)]>,
    },
    Bits(Box<[Segment<Term>]>),
    Case {
        subjects: Box<[Term]>,
        clauses: Box<[Clause]>,
        failure: Code,
    },
    Choice(Box<[Block]>),
    Try(Box<Try>),
    Fail(Code),
    Raise(Exception),
    Reraise,
    Again,
}

/// A way to leave on purpose.
pub enum Exception {
    Throw(Term),
    /// `error/2` or `error/3` with this reason. They name the arguments at fault, as a built-in's errors do.
    Refusal(Term),
    /// `exit`, `error/1`, `halt`, `hibernate/3`, and waiting for ever.
    Other,
}

pub struct Try {
    pub body: Block,
    pub vars: Box<[Var]>,
    pub success: Block,
    /// The class, the reason and the trace.
    pub exception: [Var; 3],
    pub handler: Block,
}

pub struct Clause {
    pub patterns: Box<[Pattern]>,
    pub guard: Option<Guard>,
    pub body: Block,
    pub loc: Loc,
}

pub struct Pattern {
    pub kind: PatternKind,
    /// Holds every value that it can match.
    pub shape: Ty,
    /// It matches every value of `shape`.
    pub is_exact: bool,
    /// The variables that name the whole value.
    pub binds: Vars,
    pub loc: Loc,
}

impl Pattern {
    pub fn takes_anything(&self) -> bool {
        self.is_exact && self.shape == Ty::ANY
    }
}

pub enum PatternKind {
    /// `shape` says it all: no variable is bound inside.
    Shape,
    /// A tuple (its tag is the first part) or a list cell.
    Build(Head, Box<[Pattern]>),
    Map(Box<[(Term, Pattern)]>),
    /// Each segment's pattern has the shape of the values that the segment can give.
    Bits(Box<[Segment<Pattern>]>),
    /// It binds these to `?`.
    Unknown(Box<[Var]>),
}

pub struct Segment<V> {
    pub value: V,
    pub kind: SegmentKind,
    pub size: Option<Term>,
    pub unit: u32,
    pub signed: bool,
    pub big_endian: bool,
}

impl Segment<Term> {
    /// Each operand, with the values that it may have.
    pub fn operands(&self, grammar: &mut Grammar) -> impl Iterator<Item = (&Term, Ty)> + use<'_> {
        let domain = match self.kind {
            SegmentKind::Float => Ty::NUMBER,
            SegmentKind::Bits if self.size.is_none() => grammar.leaf(Head::Bits(Bits::sized(0, self.unit.max(1)))),
            SegmentKind::Bits => Ty::BITSTRING,
            SegmentKind::Integer => Ty::INT,
            _ => grammar.range(Range { low: 0, high: char::MAX as i64 }),
        };
        [(&self.value, domain)].into_iter().chain(self.size.iter().map(|size| (size, Ty::NATURAL)))
    }
}

pub enum Guard {
    Term(Term),
    Builtin(&'static Builtin, Box<[Guard]>),
    /// Data over the results of other guard expressions.
    Build(Head, Box<[Guard]>),
    AndAlso(Box<[Guard; 2]>),
    OrElse(Box<[Guard; 2]>),
    /// True if its argument gives `true`, and else false, even if it fails.
    Holds(Box<Guard>),
    /// Any value, or a failure.
    Unknown,
}

/// What `M:F/A` names.
#[derive(Clone, Copy)]
pub enum Target {
    Builtin(&'static Builtin),
    Function(FnId),
    /// `throw`, `exit/1`, `error`, `halt`, `hibernate/3` or a test framework's `fail`.
    Raise,
    /// The module was found, and exports no such function.
    Undefined(Sym, Sym),
    /// Native code, a module that was not found or is replaced, or one that handles undefined functions.
    Unknown,
}
