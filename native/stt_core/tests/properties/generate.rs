//! Random programs of the prototype language, and random arguments for them.

use std::collections::BTreeMap;

use stt_lang::interpret::Value;

/// `F0` to `F4`; `Fn` takes `arity(n)` arguments, and the first is local.
pub const FUNCTIONS: usize = 5;

pub fn arity(function: usize) -> usize {
    1 + function % 2
}

pub struct Generator {
    state: u64,
    /// The function being written, the variables in scope, and those of them that lie inside a matched value.
    function: usize,
    scope: Vec<String>,
    parts: Vec<String>,
    fresh: usize,
}

impl Generator {
    pub fn new(seed: u64) -> Self {
        Generator { state: seed, function: 0, scope: Vec::new(), parts: Vec::new(), fresh: 0 }
    }

    /// SplitMix64, so that a seed means the same program whatever the crates' versions.
    fn below(&mut self, bound: usize) -> usize {
        self.state = self.state.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.state ^ (self.state >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
        ((mixed ^ (mixed >> 31)) % bound as u64) as usize
    }

    fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())].clone()
    }

    fn several(&mut self, count: usize, mut item: impl FnMut(&mut Self) -> String) -> String {
        (0..count).map(|_| item(self)).collect::<Vec<_>>().join(", ")
    }

    pub fn value(&mut self, depth: usize) -> Value {
        let inner = depth.saturating_sub(1);
        match self.below(if depth == 0 { 5 } else { 13 }) {
            0 => Value::constructor("zero", []),
            1 => Value::Nil,
            2 => Value::Int(self.below(4) as i64 - 1),
            3 | 4 => Value::atom(self.pick(&["a", "b", "true", "false"])),
            5 => (0..self.below(5)).fold(Value::constructor("zero", []), |n, _| Value::constructor("succ", [n])),
            6 => Value::constructor("succ", [self.value(inner)]),
            7 => Value::constructor("pair", [self.value(inner), self.value(inner)]),
            8 => Value::Tuple([self.value(inner), self.value(inner)].into()),
            9 => Value::list(vec![self.value(inner)], self.value(inner)),
            10 => {
                let entries = (0..self.below(3)).map(|_| (Value::atom(self.pick(&["a", "b"])), self.value(inner)));
                Value::Map(entries.collect::<BTreeMap<_, _>>().into())
            }
            _ => Value::list((0..self.below(5)).map(|_| self.value(inner)).collect(), Value::Nil),
        }
    }

    pub fn program(&mut self) -> String {
        let function = |function| {
            (self.function, self.scope, self.parts) = (function, Vec::new(), Vec::new());
            let params = self.several(arity(function), Self::binder);
            let body = if self.below(3) == 0 { self.expr(3) } else { self.case(3) };
            format!("fn F{function}({params}){} =\n{body}\n", if function == 0 { " local" } else { "" })
        };
        (0..FUNCTIONS).map(function).collect()
    }

    fn binder(&mut self) -> String {
        self.fresh += 1;
        self.scope.push(format!("x{}", self.fresh));
        format!("x{}", self.fresh)
    }

    fn variable(&mut self) -> String {
        self.pick(&self.scope.clone())
    }

    fn literal(&mut self) -> String {
        self.pick(&["zero()", "zero()", "[]", "[]", "0", "1", "'a'", "'b'", "'true'", "'false'"]).into()
    }

    fn scoped(&mut self, inner: impl FnOnce(&mut Self) -> String) -> String {
        let (scope, parts) = (self.scope.len(), self.parts.len());
        let text = inner(self);
        self.scope.truncate(scope);
        self.parts.truncate(parts);
        text
    }

    fn expr(&mut self, depth: usize) -> String {
        let e = |generator: &mut Self| generator.expr(depth - 1);
        match self.below(if depth == 0 { 3 } else { 26 }) {
            0 | 1 | 3 => self.variable(),
            2 | 4 => self.literal(),
            5 | 6 => format!("succ({})", e(self)),
            7 => format!("pair({}, {})", e(self), e(self)),
            8 => format!("[{} | {}]", e(self), e(self)),
            9 => format!("{{{}, {}}}", e(self), e(self)),
            10..=12 if !self.parts.is_empty() => {
                let mut args = vec![self.pick(&self.parts.clone())];
                args.extend((1..arity(self.function)).map(|_| e(self)));
                format!("F{}({})", self.function, args.join(", "))
            }
            10..=15 => {
                let bound = if self.below(4) == 0 { FUNCTIONS } else { self.function.max(1) };
                let function = self.below(bound);
                format!("F{function}({})", self.several(arity(function), e))
            }
            16..=18 => self.case(depth),
            19 | 20 => self.scoped(|g| {
                let value = e(g);
                format!("let {} = {value} in {}", g.binder(), e(g))
            }),
            21 => match self.pick(&[("+", 2), ("-", 2), ("hd", 1), ("length", 1), ("element", 2), ("is_list", 1)]) {
                ("-", _) => format!("erlang::'-'({}, 1)", self.variable()),
                (name, arity) => format!("erlang::'{name}'({})", self.several(arity, e)),
            },
            22 => match self.below(3) {
                0 => format!("#{{{} => {}}}", self.pick(&["'a'", "'b'"]), e(self)),
                _ => format!("#{}{{'a' {} {}}}", self.variable(), self.pick(&["=>", ":="]), e(self)),
            },
            23 => match (self.below(FUNCTIONS), self.below(3)) {
                (_, 0) => format!("apply {} with ({})", self.variable(), e(self)),
                (function, applied) => {
                    let captures = self.several(arity(function) - 1, Self::variable);
                    let fun = format!("fun F{function}/{}({captures})", arity(function));
                    if applied == 1 { fun } else { format!("apply {fun} with ({})", e(self)) }
                }
            },
            24 => {
                let (body, success) = (e(self), self.scoped(|g| format!("{} -> {}", g.binder(), e(g))));
                let handler = if self.below(3) == 0 { "reraise".into() } else { e(self) };
                format!("try {body} of {success} catch class, reason, trace -> {handler} end")
            }
            _ if self.below(2) == 0 => format!("choice({}, {})", e(self), e(self)),
            _ => format!("erlang::throw({})", self.literal()),
        }
    }

    fn case(&mut self, depth: usize) -> String {
        let count = 1 + usize::from(self.below(5) == 0);
        let subjects = self.several(count, |g| if g.below(3) == 0 { g.expr(depth - 1) } else { g.variable() });
        let family = self.pick(&[[0, 1], [2, 3], [2, 3], [4, 5], [6, 7]]);
        let clauses = 2 + usize::from(self.below(3) == 0);
        let clause = |index: usize| {
            self.scoped(|g| {
                let kind = |g: &mut Self| family.get(index).copied().unwrap_or_else(|| g.below(10));
                let patterns = g.several(count, |g| {
                    let kind = kind(g);
                    g.pattern(kind)
                });
                let guard = if g.below(5) == 0 { format!(" when {}", g.guard(1)) } else { String::new() };
                format!("\n| {patterns}{guard} -> {}", g.expr(depth - 1))
            })
        };
        format!("case {subjects} of{}\nend", (0..clauses).map(clause).collect::<String>())
    }

    fn pattern(&mut self, kind: usize) -> String {
        let part = |g: &mut Self| match g.below(60) {
            kind @ 0..10 => g.pattern(kind),
            _ => {
                let var = g.binder();
                g.parts.push(var.clone());
                var
            }
        };
        match kind {
            0 => "zero()".into(),
            1 => format!("succ({})", part(self)),
            2 => "[]".into(),
            3 => format!("[{} | {}]", part(self), part(self)),
            4 => format!("pair({}, {})", part(self), part(self)),
            5 => format!("{} = {{{}, {}}}", self.binder(), part(self), part(self)),
            6 => self.literal(),
            7 => format!("#{{{} := {}}}", self.pick(&["'a'", "'b'"]), part(self)),
            _ => self.binder(),
        }
    }

    fn guard(&mut self, depth: usize) -> String {
        match self.below(if depth == 0 { 3 } else { 5 }) {
            0 => format!("erlang::is_{}({})", self.pick(&["atom", "integer", "list", "tuple"]), self.variable()),
            1 => format!("erlang::'{}'({}, {})", self.pick(&["=:=", "=/="]), self.variable(), self.variable()),
            2 => format!("erlang::'{}'({}, {})", self.pick(&["<", ">=", "=:="]), self.variable(), self.below(2)),
            3 => format!("erlang::not({})", self.guard(0)),
            _ => format!("erlang::{}({}, {})", self.pick(&["andalso", "orelse"]), self.guard(0), self.guard(0)),
        }
    }
}
