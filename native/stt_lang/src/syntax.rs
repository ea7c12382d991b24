//! The syntax tree: the paper's language (its section 3), extended only as far as Erlang demands.

pub type Name = smol_str::SmolStr;

/// A place in the user's source. Line 0 marks code that the compiler made, where nothing is reported.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Loc {
    /// An index into [`Header::files`].
    pub file: u32,
    pub line: u32,
    /// Counted from 1; 0 when the compiler kept no column.
    pub column: u32,
    /// The place also stands for runs that do not come here, as a comprehension's does for the step that adds an element.
    pub is_shared: bool,
}

impl Loc {
    pub fn is_written(self) -> bool {
        self.line != 0
    }
}

/// What a module declares before its functions.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Header {
    pub name: Name,
    /// The source file first, then the files that it includes.
    pub files: Vec<String>,
    pub behaviours: Vec<Name>,
    pub records: Vec<Record>,
    /// The literal names under which the module starts a `gen_server` whose callback module is itself.
    pub servers: Vec<ServerName>,
    pub promises: Vec<Promise>,
    pub domains: Vec<Domain>,
    /// Where the functions give the module's own data types, and where they take them back.
    pub gives: Vec<OwnData>,
    pub takes: Vec<OwnData>,
}

/// One place where a `-spec` names a type that its module defines.
#[derive(Clone, Debug, PartialEq)]
pub struct OwnData {
    pub function: Name,
    pub arity: u32,
    /// An argument, or an element of the result, counted from 1. 0 is the whole result.
    pub position: u32,
    pub type_name: Name,
}

/// What a `-spec` or a `-callback` says that a function gives. It shows what was meant, and is never taken as true.
#[derive(Clone, Debug, PartialEq)]
pub struct Promise {
    /// It is about the modules that implement this one.
    pub is_callback: bool,
    pub name: Name,
    pub arity: u32,
    /// A type that holds all the promised results, such as `{ok, [_]} | error`.
    pub gives: String,
}

/// What the `-spec` of an exported function says that it may be given.
#[derive(Clone, Debug, PartialEq)]
pub struct Domain {
    pub name: Name,
    pub arity: u32,
    /// A type of tuples of arguments, such as `{a | b, [_]}`. `Unknown` stands for a part that is not kept.
    pub takes: String,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Record {
    pub name: Name,
    pub fields: Vec<Name>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ServerName {
    Local(Name),
    Global(Name),
}

/// All of a function that can be read without its body.
#[derive(Clone, Debug, PartialEq)]
pub struct Signature {
    pub name: Name,
    /// The number of parameters, captured variables included.
    pub arity: u32,
    /// Unknown code may call it: it is exported, or is the module's `on_load` function.
    pub exported: bool,
    /// A BIF or NIF may replace the body, which therefore says nothing.
    pub native: bool,
    /// For a fun, comprehension or join point lifted to the top level: the name and arity of the written function
    /// that it stood in. Its captured variables are its leading parameters.
    pub lifted_from: Option<(Name, u32)>,
    pub loc: Loc,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Function {
    pub signature: Signature,
    pub params: Vec<Name>,
    pub body: Expr,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Literal {
    Atom(Name),
    Int(i64),
    /// An integer beyond 64 bits, in decimal with its sign.
    BigInt(Name),
    Float(f64),
    Nil,
    /// A non-empty list of characters.
    String(String),
    /// A binary of whole bytes.
    Bytes(Vec<u8>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Expr {
    pub kind: ExprKind,
    pub loc: Loc,
}

#[derive(Clone, Debug, PartialEq)]
pub enum ExprKind {
    /// `?`: any value, or as many as the context takes.
    Unknown,
    /// A construct that the front end did not understand, with the expressions found inside it, which it may or may
    /// not evaluate. It gives `?`, and its function counts as given up.
    Unsupported(Vec<Expr>),
    Var(Name),
    Literal(Literal),
    /// A named tuple: `book(T, A)` is `{book, T, A}`, and `zero()` is `{zero}`.
    Constructor(Name, Vec<Expr>),
    /// A tuple whose first element is not a literal atom.
    Tuple(Vec<Expr>),
    /// One or more elements and a tail, kept flat.
    List(Vec<Expr>, Box<Expr>),
    /// Several results at once, for a `let` or `try` with as many variables. Lifted functions may return them too.
    Values(Vec<Expr>),
    /// A new map, or an update of `base`.
    Map {
        base: Option<Box<Expr>>,
        entries: Vec<MapEntry>,
    },
    Bits(Vec<Segment<Expr>>),
    /// A fun: a function of this module, of `arity` parameters in all, with the leading ones given.
    Closure {
        function: Name,
        arity: u32,
        captures: Vec<Expr>,
    },
    /// A call within the module.
    Call {
        function: Name,
        args: Vec<Expr>,
    },
    /// `M:F(...)`. Operators and BIFs are calls into `erlang`, and `fun M:F/A` is `erlang:make_fun(M, F, A)`.
    Remote {
        module: Box<Expr>,
        function: Box<Expr>,
        args: Vec<Expr>,
    },
    Apply {
        fun: Box<Expr>,
        args: Vec<Expr>,
    },
    /// Bindings made in order, kept flat. A `let` around a `case` is the join point of its arms.
    Let {
        bindings: Vec<Binding>,
        body: Box<Expr>,
    },
    /// The first clause that matches is taken; if none does, the case fails with `failure`.
    Case {
        subjects: Vec<Expr>,
        clauses: Vec<Clause>,
        failure: Failure,
    },
    /// Any one of the alternatives.
    Choice(Vec<Expr>),
    Try(Box<Try>),
    /// An error that nobody wrote on purpose.
    Fail(Failure),
    /// An exception raised on purpose, or waiting for ever. Erlang's `throw`, `exit` and `error` stay remote calls.
    Raise,
    /// In a handler: pass on the exception that it was given.
    Reraise,
    /// In a `receive`: go back to waiting, which adds no outcome of its own.
    Again,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Binding {
    /// None to drop the value, several for [`ExprKind::Values`].
    pub vars: Vec<Name>,
    pub value: Expr,
}

#[derive(Clone, Debug, PartialEq)]
pub struct MapEntry {
    /// `:=` rather than `=>`.
    pub must_exist: bool,
    pub key: Expr,
    pub value: Expr,
}

/// One segment of a bitstring, where `V` is an expression or a pattern.
#[derive(Clone, Debug, PartialEq)]
pub struct Segment<V> {
    pub value: V,
    pub kind: SegmentKind,
    /// In units. None for a UTF segment, and for a bitstring segment that takes all there is.
    pub size: Option<Expr>,
    pub unit: u32,
    pub signed: bool,
    /// False for little-endian and native order.
    pub big_endian: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SegmentKind {
    Integer,
    Float,
    Bits,
    Utf8,
    Utf16,
    Utf32,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Clause {
    /// One for each subject.
    pub patterns: Vec<Pattern>,
    /// Holds when it gives `true`; an error inside makes it false. It is a nest of variables, literals, data, `?` and
    /// calls into `erlang`, among which `erlang:'andalso'/2` and `erlang:'orelse'/2` short-circuit.
    pub guard: Option<Expr>,
    pub body: Expr,
    pub loc: Loc,
}

/// `try body of vars -> success catch class, reason, trace -> handler`; only `body` is protected.
#[derive(Clone, Debug, PartialEq)]
pub struct Try {
    pub body: Expr,
    pub vars: Vec<Name>,
    pub success: Expr,
    pub exception: [Name; 3],
    pub handler: Expr,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Pattern {
    pub kind: PatternKind,
    pub loc: Loc,
}

/// A pattern's variables are always fresh: a repeated or bound variable is an `=:=` test in the guard.
#[derive(Clone, Debug, PartialEq)]
pub enum PatternKind {
    Wildcard,
    Var(Name),
    Alias(Name, Box<Pattern>),
    Literal(Literal),
    Constructor(Name, Vec<Pattern>),
    Tuple(Vec<Pattern>),
    List(Vec<Pattern>, Box<Pattern>),
    /// Keys are variables, literals or data.
    Map(Vec<(Expr, Pattern)>),
    /// A size may name a variable that an earlier segment binds.
    Bits(Vec<Segment<Pattern>>),
    /// A pattern that the front end did not understand: it may or may not match, and binds these to `?`.
    Unknown(Vec<Name>),
}

/// The errors that the language itself raises.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Failure {
    FunctionClause,
    CaseClause,
    Badmatch,
    IfClause,
    TryClause,
    ElseClause,
    Badrecord,
    Badmap,
    Badarg,
    BadGenerator,
    BadFilter,
}

impl Failure {
    pub const NAMES: [(&str, Failure); 11] = [
        ("function_clause", Failure::FunctionClause),
        ("case_clause", Failure::CaseClause),
        ("badmatch", Failure::Badmatch),
        ("if_clause", Failure::IfClause),
        ("try_clause", Failure::TryClause),
        ("else_clause", Failure::ElseClause),
        ("badrecord", Failure::Badrecord),
        ("badmap", Failure::Badmap),
        ("badarg", Failure::Badarg),
        ("bad_generator", Failure::BadGenerator),
        ("bad_filter", Failure::BadFilter),
    ];
}

impl SegmentKind {
    pub const NAMES: [(&str, SegmentKind); 6] = [
        ("integer", SegmentKind::Integer),
        ("float", SegmentKind::Float),
        ("bits", SegmentKind::Bits),
        ("utf8", SegmentKind::Utf8),
        ("utf16", SegmentKind::Utf16),
        ("utf32", SegmentKind::Utf32),
    ];
}
