//! Patterns, and the segments of bitstrings.

use super::{Parsed, Parser};
use crate::syntax::{Literal, Name, Pattern, PatternKind, Segment, SegmentKind};

impl Parser<'_> {
    pub(super) fn pattern(&mut self) -> Parsed<Pattern> {
        self.nested(|parser| Ok(Pattern { loc: parser.loc(), kind: parser.pattern_kind()? }))
    }

    fn pattern_kind(&mut self) -> Parsed<PatternKind> {
        Ok(match self.peek() {
            b'?' if self.eat("?") => PatternKind::Unknown(self.parenthesised(Self::binder)?),
            b'{' if self.eat("{") => PatternKind::Tuple(self.until("}", Self::pattern)?),
            b'[' if self.eat("[") => match self.list(Self::pattern)? {
                None => PatternKind::Literal(Literal::Nil),
                Some((elements, tail)) => {
                    let nil = || Pattern { kind: PatternKind::Literal(Literal::Nil), loc: Default::default() };
                    PatternKind::List(elements, Box::new(tail.unwrap_or_else(nil)))
                }
            },
            b'<' if self.eat("<<") => PatternKind::Bits(self.until(">>", |parser| parser.segment(Self::pattern))?),
            b'#' if self.eat("#{") => PatternKind::Map(
                self.until("}", |parser| Ok((parser.expr()?, parser.expect(":=").and_then(|()| parser.pattern())?)))?,
            ),
            b'"' | b'~' | b'-' | b'0'..=b'9' => PatternKind::Literal(self.literal()?),
            first => match self.name().or_else(|_| self.expected("a pattern"))? {
                name if self.peek() == b'(' => PatternKind::Constructor(name, self.parenthesised(Self::pattern)?),
                name if first == b'\'' => PatternKind::Literal(Literal::Atom(name)),
                name => self.variable(name)?,
            },
        })
    }

    fn variable(&mut self, name: Name) -> Parsed<PatternKind> {
        if name == "_" {
            return Ok(PatternKind::Wildcard);
        }
        self.declare(&name);
        Ok(if self.eat("=") { PatternKind::Alias(name, Box::new(self.pattern()?)) } else { PatternKind::Var(name) })
    }

    /// `VALUE / KIND [size SIZE] [unit N] [signed] [little]`.
    pub(super) fn segment<V>(&mut self, value: fn(&mut Self) -> Parsed<V>) -> Parsed<Segment<V>> {
        let value = value(self)?;
        self.expect("/")?;
        let Some(&(_, kind)) = SegmentKind::NAMES.iter().find(|(name, _)| self.eat(name)) else {
            return self.expected("integer, float, bits, utf8, utf16 or utf32");
        };
        let size = if self.eat("size") { Some(self.expr()?) } else { None };
        let unit = if self.eat("unit") { self.number()? } else { 1 };
        Ok(Segment { value, kind, size, unit, signed: self.eat("signed"), big_endian: !self.eat("little") })
    }
}
