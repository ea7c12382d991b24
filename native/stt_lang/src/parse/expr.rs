//! Expressions and literals.

use nom::number::complete::recognize_float;

use super::{Parsed, Parser};
use crate::Module;
use crate::syntax::{Binding, Clause, Expr, ExprKind, Failure, Literal, MapEntry, Name, Try};

impl Parser<'_> {
    pub(super) fn expr(&mut self) -> Parsed<Expr> {
        let expr = self.nested(|parser| Ok(Expr { loc: parser.loc(), kind: parser.expr_kind()? }));
        if let (Ok(expr), Some(module)) = (&expr, self.module) {
            self.check_names(&expr.kind, module)?;
        }
        expr
    }

    fn boxed(&mut self) -> Parsed<Box<Expr>> {
        self.expr().map(Box::new)
    }

    fn arguments(&mut self) -> Parsed<Vec<Expr>> {
        self.parenthesised(Self::expr)
    }

    fn expr_kind(&mut self) -> Parsed<ExprKind> {
        Ok(match self.peek() {
            b'?' if self.eat("?") => ExprKind::Unknown,
            b'{' if self.eat("{") => ExprKind::Tuple(self.until("}", Self::expr)?),
            b'[' if self.eat("[") => match self.list(Self::expr)? {
                None => ExprKind::Literal(Literal::Nil),
                Some((elements, tail)) => {
                    let nil = || Expr { kind: ExprKind::Literal(Literal::Nil), loc: Default::default() };
                    ExprKind::List(elements, Box::new(tail.unwrap_or_else(nil)))
                }
            },
            b'<' if self.eat("<<") => ExprKind::Bits(self.until(">>", |parser| parser.segment(Self::expr))?),
            b'#' if self.eat("#") => {
                let base = if self.peek() == b'{' { None } else { Some(self.boxed()?) };
                self.expect("{")?;
                ExprKind::Map { base, entries: self.until("}", Self::map_entry)? }
            }
            b'$' if self.eat("$") => {
                let name = self.name()?;
                ExprKind::Call { args: self.arguments()?, function: name }
            }
            b'\'' => {
                let name = self.name()?;
                self.after_atom(name)?
            }
            b'"' | b'~' | b'-' | b'0'..=b'9' => ExprKind::Literal(self.literal()?),
            _ => match self.word() {
                Some(word) => self.after_word(word)?,
                None => return self.expected("an expression"),
            },
        })
    }

    fn after_atom(&mut self, name: Name) -> Parsed<ExprKind> {
        let atom = |name| Box::new(Expr { kind: ExprKind::Literal(Literal::Atom(name)), loc: Default::default() });
        Ok(if self.peek() == b'(' {
            ExprKind::Constructor(name, self.arguments()?)
        } else if self.eat("::") {
            ExprKind::Remote { module: atom(name), function: atom(self.name()?), args: self.arguments()? }
        } else {
            ExprKind::Literal(Literal::Atom(name))
        })
    }

    fn after_word(&mut self, word: &str) -> Parsed<ExprKind> {
        let scope = self.scope.len();
        let kind = match word {
            "let" => self.let_chain()?,
            "case" => self.case()?,
            "try" => self.try_catch()?,
            "fun" => {
                let (function, arity) = self.name_and_arity()?;
                ExprKind::Closure { function, arity, captures: self.arguments()? }
            }
            "apply" => {
                ExprKind::Apply { fun: self.boxed()?, args: self.expect("with").and_then(|()| self.arguments())? }
            }
            "remote" => {
                let module = self.boxed()?;
                let function = self.expect(",").and_then(|()| self.boxed())?;
                ExprKind::Remote { module, function, args: self.expect("with").and_then(|()| self.arguments())? }
            }
            "values" => ExprKind::Values(self.arguments()?),
            "choice" => ExprKind::Choice(self.arguments()?),
            "unsupported" => ExprKind::Unsupported(self.arguments()?),
            "fail" => ExprKind::Fail(self.failure()?),
            "raise" => ExprKind::Raise,
            "reraise" => ExprKind::Reraise,
            "again" => ExprKind::Again,
            _ if word.starts_with(|c: char| c.is_ascii_uppercase()) && self.peek() == b'(' => {
                ExprKind::Call { function: word.into(), args: self.arguments()? }
            }
            _ if self.peek() == b'(' || self.rest.starts_with("::") => self.after_atom(word.into())?,
            _ => ExprKind::Var(word.into()),
        };
        self.scope.truncate(scope);
        Ok(kind)
    }

    fn check_names(&self, kind: &ExprKind, module: &Module) -> Parsed<()> {
        let (function, arity) = match kind {
            ExprKind::Var(name) if !self.scope.iter().rev().any(|bound| bound == name) => {
                return Err(self.error(format!("the variable {name} is not bound; a constructor is written {name}()")));
            }
            ExprKind::Call { function, args } => (function, args.len() as u32),
            ExprKind::Closure { function, arity, captures } if captures.len() as u32 <= *arity => (function, *arity),
            ExprKind::Closure { .. } => return Err(self.error("this fun captures more than its function takes".into())),
            _ => return Ok(()),
        };
        match module.find(function, arity) {
            Some(_) => Ok(()),
            None => Err(self.error(format!("the function {function}/{arity} is not defined"))),
        }
    }

    /// After `[`: the elements and the tail if one is written, or None for `[]`.
    pub(super) fn list<T>(&mut self, item: fn(&mut Self) -> Parsed<T>) -> Parsed<Option<(Vec<T>, Option<T>)>> {
        if self.eat("]") {
            return Ok(None);
        }
        let elements = self.several(item)?;
        let tail = if self.eat("|") { Some(item(self)?) } else { None };
        self.expect("]").map(|()| Some((elements, tail)))
    }

    fn map_entry(&mut self) -> Parsed<MapEntry> {
        let (key, must_exist) = (self.expr()?, self.eat(":="));
        if !must_exist {
            self.expect("=>")?;
        }
        Ok(MapEntry { must_exist, key, value: self.expr()? })
    }

    fn let_chain(&mut self) -> Parsed<ExprKind> {
        let mut bindings = Vec::new();
        while bindings.is_empty() || self.eat("let") {
            let vars = self.until("=", Self::name)?;
            let value = self.expr()?;
            vars.iter().for_each(|var| self.declare(var));
            bindings.push(Binding { vars, value });
            self.expect("in")?;
        }
        Ok(ExprKind::Let { bindings, body: self.boxed()? })
    }

    fn case(&mut self) -> Parsed<ExprKind> {
        let (subjects, scope, mut clauses) = (self.until("of", Self::expr)?, self.scope.len(), Vec::new());
        while self.eat("|") {
            let loc = self.loc();
            let patterns = if subjects.is_empty() { Vec::new() } else { self.several(Self::pattern)? };
            if patterns.len() != subjects.len() {
                return Err(self.error(format!("this clause needs {} patterns, one a subject", subjects.len())));
            }
            let guard = if self.eat("when") { Some(self.expr()?) } else { None };
            self.expect("->")?;
            clauses.push(Clause { patterns, guard, body: self.expr()?, loc });
            self.scope.truncate(scope);
        }
        let failure = if self.eat("else") { self.failure()? } else { Failure::CaseClause };
        self.expect("end").map(|()| ExprKind::Case { subjects, clauses, failure })
    }

    fn try_catch(&mut self) -> Parsed<ExprKind> {
        let (body, scope) = (self.expr()?, self.scope.len());
        self.expect("of")?;
        let (vars, success) = (self.until("->", Self::binder)?, self.expr()?);
        self.scope.truncate(scope);
        self.expect("catch")?;
        let Ok(exception) = self.until("->", Self::binder)?.try_into() else {
            return Err(self.error("a handler binds three variables: class, reason and trace".into()));
        };
        let handler = self.expr()?;
        self.expect("end").map(|()| ExprKind::Try(Box::new(Try { body, vars, success, exception, handler })))
    }

    fn failure(&mut self) -> Parsed<Failure> {
        let found = Failure::NAMES.iter().find(|(name, _)| self.eat(name));
        found.map_or_else(|| self.expected("the name of an error"), |&(_, failure)| Ok(failure))
    }

    /// A string, a binary as `~"..."` with a character for each byte, or a number.
    pub(super) fn literal(&mut self) -> Parsed<Literal> {
        if self.eat("~") {
            let bytes = self.quoted('"')?.chars().map(u8::try_from).collect::<Result<_, _>>();
            return bytes.map(Literal::Bytes).map_err(|_| self.error("a binary holds only bytes".into()));
        }
        if self.peek() == b'"' {
            return self.quoted('"').map(|text| if text.is_empty() { Literal::Nil } else { Literal::String(text) });
        }
        match self.token(recognize_float) {
            Some(text) if text.contains(['.', 'e', 'E']) => {
                text.parse().map(Literal::Float).or_else(|_| self.expected("a float"))
            }
            Some(text) => Ok(text.parse().map_or_else(|_| Literal::BigInt(text.into()), Literal::Int)),
            None => self.expected("a number"),
        }
    }
}
