//! The text form. `{}` leaves the locations out; `{:#}` keeps them, and parses back to the same tree.

use std::fmt::{self, Display, Formatter, Result, Write};

use crate::Module;
use crate::syntax::{
    Clause, Domain, Expr, ExprKind, Failure, Function, Header, Literal, Loc, Name, OwnData, Pattern, PatternKind,
    Promise, Segment, SegmentKind, ServerName,
};

/// The words that start an expression.
const KEYWORDS: &str = "let case try fun apply remote values choice unsupported fail raise reraise again of when";

fn is_word(name: &str) -> bool {
    !name.is_empty() && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
}

fn quoted(text: impl IntoIterator<Item = char>, quote: char) -> String {
    let escape = |c: char| match c == quote || c == '\\' || c.is_control() {
        true => format!("\\{:X};", c as u32),
        false => c.to_string(),
    };
    format!("{quote}{}{quote}", text.into_iter().map(escape).collect::<String>())
}

fn name(name: &str) -> String {
    if is_word(name) { name.into() } else { quoted(name.chars(), '\'') }
}

fn names(all: &[Name]) -> String {
    all.iter().map(|each| name(each)).collect::<Vec<_>>().join(", ")
}

/// The name of a constructor or a module, which must not read as a call or a keyword.
fn constructor(name: &str) -> String {
    let is_plain = is_word(name) && name.starts_with(|c: char| c.is_ascii_lowercase());
    if is_plain && !KEYWORDS.split(' ').any(|word| word == name) { name.into() } else { quoted(name.chars(), '\'') }
}

fn name_of<T: PartialEq>(table: &[(&'static str, T)], wanted: T) -> &'static str {
    table.iter().find(|(_, value)| *value == wanted).map_or("", |&(name, _)| name)
}

impl Display for Failure {
    fn fmt(&self, f: &mut Formatter) -> Result {
        f.write_str(name_of(&Failure::NAMES, *self))
    }
}

impl Display for Literal {
    fn fmt(&self, f: &mut Formatter) -> Result {
        match self {
            Literal::Atom(name) => f.write_str(&quoted(name.chars(), '\'')),
            Literal::Int(value) => write!(f, "{value}"),
            Literal::BigInt(digits) => f.write_str(digits),
            Literal::Float(value) => write!(f, "{value:?}"),
            Literal::Nil => f.write_str("[]"),
            Literal::String(text) => f.write_str(&quoted(text.chars(), '"')),
            Literal::Bytes(bytes) => write!(f, "~{}", quoted(bytes.iter().map(|&byte| byte.into()), '"')),
        }
    }
}

impl Display for Header {
    fn fmt(&self, f: &mut Formatter) -> Result {
        writeln!(f, "module {}", name(&self.name))?;
        self.files.iter().try_for_each(|file| writeln!(f, "file {}", quoted(file.chars(), '"')))?;
        self.behaviours.iter().try_for_each(|behaviour| writeln!(f, "behaviour {}", name(behaviour)))?;
        self.records.iter().try_for_each(|r| writeln!(f, "record {}({})", name(&r.name), names(&r.fields)))?;
        for Promise { is_callback, name, arity, gives } in &self.promises {
            let (kind, name) = (if *is_callback { "spec callback" } else { "spec" }, quoted(name.chars(), '\''));
            writeln!(f, "{kind} {name}/{arity} {}", quoted(gives.chars(), '"'))?;
        }
        for Domain { name, arity, takes } in &self.domains {
            writeln!(f, "domain {}/{arity} {}", quoted(name.chars(), '\''), quoted(takes.chars(), '"'))?;
        }
        for (kind, all) in [("gives", &self.gives), ("takes", &self.takes)] {
            for OwnData { function, arity, position, type_name } in all {
                let [function, type_name] = [function, type_name].map(|name| quoted(name.chars(), '\''));
                writeln!(f, "{kind} {function}/{arity} {position} {type_name}")?;
            }
        }
        self.servers.iter().try_for_each(|server| match server {
            ServerName::Local(server) => writeln!(f, "server {}", quoted(server.chars(), '\'')),
            ServerName::Global(server) => writeln!(f, "server global {}", quoted(server.chars(), '\'')),
        })
    }
}

impl Display for Module {
    /// A function that does not parse becomes a comment that says why.
    fn fmt(&self, f: &mut Formatter) -> Result {
        self.header().fmt(f)?;
        self.signatures().iter().enumerate().try_for_each(|(index, signature)| match self.function(index) {
            Ok(function) => f.write_char('\n').and_then(|()| function.fmt(f)),
            Err(error) => writeln!(f, "\n% {}/{}: {error}", name(&signature.name), signature.arity),
        })
    }
}

impl Display for Function {
    fn fmt(&self, f: &mut Formatter) -> Result {
        let (signature, mut printer) = (&self.signature, Printer { out: f, indent: 0 });
        printer.put("fn ")?.loc(signature.loc)?.put(format_args!(
            "{}({})",
            name(&signature.name),
            names(&self.params)
        ))?;
        printer.put(if signature.exported { "" } else { " local" })?.put(if signature.native {
            " native"
        } else {
            ""
        })?;
        if let Some((owner, arity)) = &signature.lifted_from {
            printer.put(format_args!(" from {}/{arity}", name(owner)))?;
        }
        printer.put(" =")?.body(&self.body)?.put("\n").map(drop)
    }
}

struct Printer<'p, 'f> {
    out: &'p mut Formatter<'f>,
    indent: usize,
}

type Printed<'s, P> = std::result::Result<&'s mut P, fmt::Error>;

impl Printer<'_, '_> {
    fn put(&mut self, text: impl Display) -> Printed<'_, Self> {
        write!(self.out, "{text}").map(|()| self)
    }

    fn line(&mut self, text: &str) -> Printed<'_, Self> {
        let margin = "  ".repeat(self.indent);
        self.put(format_args!("\n{margin}{text}"))
    }

    fn loc(&mut self, loc: Loc) -> Printed<'_, Self> {
        let star = if loc.is_shared { "*" } else { "" };
        match loc {
            _ if !self.out.alternate() => Ok(self),
            Loc { file: 0, line, column, .. } => self.put(format_args!("@{line}:{column}{star} ")),
            Loc { file, line, column, .. } => self.put(format_args!("@{line}:{column}:{file}{star} ")),
        }
    }

    /// Whether a node with this location may be left implicit.
    fn may_omit(&self, loc: Loc) -> bool {
        !self.out.alternate() || loc == Loc::default()
    }

    fn each<T>(
        &mut self,
        items: &[T],
        item: impl for<'s> Fn(&'s mut Self, &T) -> Printed<'s, Self>,
    ) -> Printed<'_, Self> {
        for (index, each) in items.iter().enumerate() {
            item(self.put(if index > 0 { ", " } else { "" })?, each)?;
        }
        Ok(self)
    }

    fn call(&mut self, head: impl Display, args: &[Expr]) -> Printed<'_, Self> {
        self.put(head)?.put("(")?.each(args, Self::expr)?.put(")")
    }

    /// After `=` or `->`: an expression of several lines starts its own.
    fn body(&mut self, body: &Expr) -> Printed<'_, Self> {
        let is_tall = matches!(body.kind, ExprKind::Let { .. } | ExprKind::Case { .. } | ExprKind::Try(_));
        self.indent += 1;
        if is_tall { self.line("") } else { self.put(" ") }?.expr(body)?.indent -= 1;
        Ok(self)
    }

    fn expr(&mut self, expr: &Expr) -> Printed<'_, Self> {
        self.loc(expr.loc)?;
        match &expr.kind {
            ExprKind::Unknown => self.put("?"),
            ExprKind::Unsupported(parts) => self.call("unsupported", parts),
            ExprKind::Var(var) => self.put(var),
            ExprKind::Literal(literal) => self.put(literal),
            ExprKind::Constructor(tag, fields) => self.call(constructor(tag), fields),
            ExprKind::Tuple(elements) => self.put("{")?.each(elements, Self::expr)?.put("}"),
            ExprKind::List(elements, tail) => {
                self.put("[")?.each(elements, Self::expr)?;
                if tail.kind != ExprKind::Literal(Literal::Nil) || !self.may_omit(tail.loc) {
                    self.put(" | ")?.expr(tail)?;
                }
                self.put("]")
            }
            ExprKind::Values(values) => self.call("values", values),
            ExprKind::Map { base, entries } => {
                self.put("#")?;
                if let Some(base) = base {
                    // Without a location, a tuple's brace would open the entries.
                    let is_bare_tuple = matches!(base.kind, ExprKind::Tuple(_)) && !self.out.alternate();
                    self.put(if is_bare_tuple { "@0:0 " } else { "" })?.expr(base)?;
                }
                self.put("{")?.each(entries, |printer, entry| {
                    printer.expr(&entry.key)?.put(if entry.must_exist { " := " } else { " => " })?.expr(&entry.value)
                })?;
                self.put("}")
            }
            ExprKind::Bits(segments) => self.put("<<")?.each(segments, |p, s| p.expr(&s.value)?.segment(s))?.put(">>"),
            ExprKind::Closure { function, arity, captures } => {
                self.call(format_args!("fun {}/{arity}", name(function)), captures)
            }
            ExprKind::Call { function, args } => {
                let is_plain = is_word(function) && function.starts_with(|c: char| c.is_ascii_uppercase());
                self.put(if is_plain { "" } else { "$" })?.call(name(function), args)
            }
            ExprKind::Remote { module, function, args } => match (&module.kind, &function.kind) {
                (ExprKind::Literal(Literal::Atom(m)), ExprKind::Literal(Literal::Atom(f)))
                    if self.may_omit(module.loc) && self.may_omit(function.loc) =>
                {
                    self.call(format_args!("{}::{}", constructor(m), name(f)), args)
                }
                _ => self.put("remote ")?.expr(module)?.put(", ")?.expr(function)?.call(" with ", args),
            },
            ExprKind::Apply { fun, args } => self.put("apply ")?.expr(fun)?.call(" with ", args),
            ExprKind::Let { bindings, body } => {
                for binding in bindings {
                    self.put(format!("let {}", names(&binding.vars)).trim_end())?.put(" =")?.body(&binding.value)?;
                    self.put(" in")?.line("")?;
                }
                self.expr(body)
            }
            ExprKind::Case { subjects, clauses, failure } => {
                self.put("case ")?.each(subjects, Self::expr)?.put(if subjects.is_empty() { "of" } else { " of" })?;
                clauses.iter().try_for_each(|clause| self.clause(clause).map(drop))?;
                if *failure != Failure::CaseClause {
                    self.line("else ")?.put(failure)?;
                }
                self.line("end")
            }
            ExprKind::Choice(alternatives) => self.call("choice", alternatives),
            ExprKind::Try(parts) => {
                self.put("try")?.body(&parts.body)?;
                self.line(format!("of {}", names(&parts.vars)).trim_end())?.put(" ->")?.body(&parts.success)?;
                self.line("catch ")?.put(names(&parts.exception))?.put(" ->")?.body(&parts.handler)?.line("end")
            }
            ExprKind::Fail(failure) => self.put("fail ")?.put(failure),
            ExprKind::Raise => self.put("raise"),
            ExprKind::Reraise => self.put("reraise"),
            ExprKind::Again => self.put("again"),
        }
    }

    fn clause(&mut self, clause: &Clause) -> Printed<'_, Self> {
        self.line("| ")?.loc(clause.loc)?.each(&clause.patterns, Self::pattern)?;
        self.put(if clause.patterns.is_empty() { "" } else { " " })?;
        if let Some(guard) = &clause.guard {
            self.put("when ")?.expr(guard)?.put(" ")?;
        }
        self.put("->")?.body(&clause.body)
    }

    fn pattern(&mut self, pattern: &Pattern) -> Printed<'_, Self> {
        self.loc(pattern.loc)?;
        match &pattern.kind {
            PatternKind::Wildcard => self.put("_"),
            PatternKind::Var(var) => self.put(var),
            PatternKind::Alias(var, inner) => self.put(var)?.put(" = ")?.pattern(inner),
            PatternKind::Literal(literal) => self.put(literal),
            PatternKind::Constructor(tag, fields) => {
                self.put(constructor(tag))?.put("(")?.each(fields, Self::pattern)?.put(")")
            }
            PatternKind::Tuple(elements) => self.put("{")?.each(elements, Self::pattern)?.put("}"),
            PatternKind::List(elements, tail) => {
                self.put("[")?.each(elements, Self::pattern)?;
                if tail.kind != PatternKind::Literal(Literal::Nil) || !self.may_omit(tail.loc) {
                    self.put(" | ")?.pattern(tail)?;
                }
                self.put("]")
            }
            PatternKind::Map(entries) => {
                self.put("#{")?.each(entries, |p, (key, value)| p.expr(key)?.put(" := ")?.pattern(value))?.put("}")
            }
            PatternKind::Bits(all) => self.put("<<")?.each(all, |p, s| p.pattern(&s.value)?.segment(s))?.put(">>"),
            PatternKind::Unknown(vars) => self.put(format_args!("?({})", names(vars))),
        }
    }

    /// All that follows a segment's value.
    fn segment<V>(&mut self, segment: &Segment<V>) -> Printed<'_, Self> {
        self.put(" / ")?.put(name_of(&SegmentKind::NAMES, segment.kind))?;
        if let Some(size) = &segment.size {
            self.put(" size ")?.expr(size)?;
        }
        if segment.unit != 1 {
            self.put(" unit ")?.put(segment.unit)?;
        }
        self.put(if segment.signed { " signed" } else { "" })?.put(if segment.big_endian { "" } else { " little" })
    }
}
