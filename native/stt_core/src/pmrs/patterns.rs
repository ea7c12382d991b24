//! Lowering patterns. Each gets a shape that holds all that it can match, and is exact if it matches all of that.

use stt_lang::syntax::{self, Expr, Literal, Loc, SegmentKind};

use super::lower::{Lowering, constant};
use super::rules::{Pattern, PatternKind, Segment, Var, Vars};
use crate::grammar::{Bits, Grammar, Head, Range, Ty, Tys};
use crate::limits;

impl Pattern {
    fn new(kind: PatternKind, shape: Ty, is_exact: bool, loc: Loc) -> Pattern {
        Pattern { kind, shape, is_exact, binds: Vars::new(), loc }
    }

    /// It binds nothing, and its shape says all that is known of it.
    pub fn is_only_shape(&self) -> bool {
        self.binds.is_empty() && matches!(self.kind, PatternKind::Shape)
    }

    /// Every variable that it binds, at any depth.
    pub fn each_var(&self, visit: &mut impl FnMut(Var)) {
        self.binds.iter().for_each(|&var| visit(var));
        match &self.kind {
            PatternKind::Shape => {}
            PatternKind::Build(_, parts) => parts.iter().for_each(|part| part.each_var(visit)),
            PatternKind::Map(entries) => entries.iter().for_each(|(_, part)| part.each_var(visit)),
            PatternKind::Bits(segments) => segments.iter().for_each(|segment| segment.value.each_var(visit)),
            PatternKind::Unknown(vars) => vars.iter().for_each(|&var| visit(var)),
        }
    }
}

impl<'l> Lowering<'l, '_> {
    pub(super) fn pattern(&mut self, pattern: &'l syntax::Pattern) -> Pattern {
        let loc = pattern.loc;
        let any = || Pattern::new(PatternKind::Shape, Ty::ANY, true, loc);
        match &pattern.kind {
            syntax::PatternKind::Wildcard => any(),
            syntax::PatternKind::Var(name) => Pattern { binds: Vars::from_slice(&[self.declare(name)]), ..any() },
            syntax::PatternKind::Alias(name, inner) => {
                let mut inner = self.pattern(inner);
                inner.binds.insert(0, self.declare(name));
                inner
            }
            syntax::PatternKind::Literal(literal) => {
                let shape = self.literal(literal);
                Pattern::new(PatternKind::Shape, shape, self.program.grammar.is_singleton(shape), loc)
            }
            syntax::PatternKind::Constructor(tag, fields) => {
                let tag = Pattern { shape: self.program.grammar.atom(tag), ..any() };
                let parts = [tag].into_iter().chain(fields.iter().map(|field| self.pattern(field))).collect();
                self.tuple_pattern(parts, loc)
            }
            syntax::PatternKind::Tuple(elements) => {
                let parts = self.patterns(elements);
                self.tuple_pattern(parts, loc)
            }
            syntax::PatternKind::List(elements, tail) => self.list_pattern(elements, tail, loc),
            syntax::PatternKind::Map(entries) => self.map_pattern(entries, loc),
            syntax::PatternKind::Bits(segments) => self.bits_pattern(segments, loc),
            syntax::PatternKind::Unknown(names) => {
                Pattern::new(PatternKind::Unknown(self.declare_all(names)), Ty::ANY, false, loc)
            }
        }
    }

    fn patterns(&mut self, patterns: &'l [syntax::Pattern]) -> Vec<Pattern> {
        patterns.iter().map(|pattern| self.pattern(pattern)).collect()
    }

    fn built_pattern(&mut self, head: Head, parts: Vec<Pattern>, loc: Loc) -> Pattern {
        let shape = self.program.grammar.build(head, &parts.iter().map(|part| part.shape).collect::<Tys>());
        let is_exact = parts.iter().all(|part| part.is_exact);
        let is_only_shape = parts.iter().all(Pattern::is_only_shape);
        let kind = if is_only_shape { PatternKind::Shape } else { PatternKind::Build(head, parts.into()) };
        Pattern::new(kind, shape, is_exact, loc)
    }

    fn tuple_pattern(&mut self, parts: Vec<Pattern>, loc: Loc) -> Pattern {
        let tag = parts.first().and_then(|first| self.program.grammar.as_atom(first.shape));
        self.built_pattern(Head::Tuple { arity: parts.len() as u32, tag }, parts, loc)
    }

    fn list_pattern(&mut self, elements: &'l [syntax::Pattern], tail: &'l syntax::Pattern, loc: Loc) -> Pattern {
        let (mut placed, mut tail) = (self.patterns(elements), self.pattern(tail));
        let others = placed.split_off(placed.len().min(limits::LIST_POSITIONS));
        if !others.is_empty() {
            let mut vars = Vec::new();
            others.iter().chain([&tail]).for_each(|part| part.each_var(&mut |var| vars.push(var)));
            tail = Pattern::new(PatternKind::Unknown(vars.into()), Ty::CONS, false, loc);
        }
        placed.into_iter().rev().fold(tail, |tail, element| self.built_pattern(Head::Cons, vec![element, tail], loc))
    }

    fn map_pattern(&mut self, entries: &'l [(Expr, syntax::Pattern)], loc: Loc) -> Pattern {
        let keys: Vec<_> = entries.iter().map(|(key, _)| self.data(key)).collect();
        let entries: Box<[_]> =
            keys.into_iter().zip(entries).map(|(key, (_, part))| (key, self.pattern(part))).collect();
        let (grammar, mut fields) = (&mut self.program.grammar, Vec::<(Ty, Ty)>::new());
        for (key, part) in &entries {
            let key = constant(key).filter(|&key| grammar.is_singleton(key) && fields.iter().all(|f| f.0 != key));
            fields.extend(key.filter(|_| fields.len() < limits::MAP_KEYS).map(|key| (key, part.shape)));
        }
        let is_exact = fields.len() == entries.len() && entries.iter().all(|(_, part)| part.is_exact);
        let is_only_shape = is_exact && entries.iter().all(|(_, part)| part.is_only_shape());
        let kind = if is_only_shape { PatternKind::Shape } else { PatternKind::Map(entries) };
        Pattern::new(kind, grammar.map(fields, Ty::ANY_OR_ABSENT), is_exact, loc)
    }

    fn bits_pattern(&mut self, segments: &'l [syntax::Segment<syntax::Pattern>], loc: Loc) -> Pattern {
        let (mut prefix, mut size, mut unit, mut is_exact) = (Vec::new(), 0u64, 0, true);
        let mut lowered = Vec::with_capacity(segments.len());
        for segment in segments {
            let count = segment.size.as_ref().map(|count| self.data(count));
            let mut value = self.pattern(&segment.value);
            let grammar = &mut self.program.grammar;
            let known = count.as_ref().and_then(constant).and_then(|count| u32::try_from(grammar.as_int(count)?).ok());
            let width = known.map(|count| u64::from(count) * u64::from(segment.unit));
            let (least, step) = match (segment.kind, width) {
                (SegmentKind::Utf8, _) => (8, 8),
                (SegmentKind::Utf16, _) => (16, 16),
                (SegmentKind::Utf32, _) => (32, 0),
                (_, Some(width)) => (width, 0),
                (_, None) => (0, segment.unit.max(1)),
            };
            let bytes = literal_bytes(segment, width);
            let (least, step) = bytes.as_ref().map_or((least, step), |bytes| (bytes.len() as u64 * 8, 0));
            let extends_prefix = bytes.is_some() && unit == 0 && size == prefix.len() as u64 * 8;
            let takes_any_bits = matches!(segment.kind, SegmentKind::Integer | SegmentKind::Bits)
                && (value.shape == Ty::ANY && value.is_exact)
                && (width.is_some() || count.is_none() && segment.kind == SegmentKind::Bits);
            is_exact &= unit == 0 && (extends_prefix || takes_any_bits);
            prefix.extend(bytes.filter(|_| extends_prefix).into_iter().flatten());
            (size, unit) = (size.saturating_add(least), Bits::common_unit(unit, step));
            // An integer literal matches a float segment of the same value, so the two need not meet.
            let values = segment_values(grammar, segment, width);
            value.shape = Some(grammar.meet(values, value.shape)).filter(|&fit| fit != Ty::EMPTY).unwrap_or(values);
            let (kind, unit, big_endian) = (segment.kind, segment.unit, segment.big_endian);
            lowered.push(Segment { value, kind, size: count, unit, signed: segment.signed, big_endian });
        }
        let grammar = &mut self.program.grammar;
        let bits = grammar.bits(&prefix, size, unit);
        is_exact &= u64::from(bits.size) == size && bits.unit == unit && grammar.prefix(bits).len() == prefix.len();
        let is_only_shape = lowered.iter().all(|segment| segment.value.is_only_shape());
        let kind = if is_only_shape { PatternKind::Shape } else { PatternKind::Bits(lowered.into()) };
        Pattern::new(kind, grammar.leaf(Head::Bits(bits)), is_exact, loc)
    }
}

/// The bytes that a segment matches, if it matches those alone.
fn literal_bytes(segment: &syntax::Segment<syntax::Pattern>, width: Option<u64>) -> Option<Vec<u8>> {
    let syntax::PatternKind::Literal(literal) = &segment.value.kind else { return None };
    match (literal, segment.kind, width) {
        (&Literal::Int(value), SegmentKind::Integer, Some(width @ (8 | 16 | 24 | 32))) => {
            let fits = (0..1 << (width - u64::from(segment.signed))).contains(&value);
            (fits && (segment.big_endian || width == 8)).then(|| value.to_be_bytes()[8 - width as usize / 8..].to_vec())
        }
        (&Literal::Int(value), SegmentKind::Utf8, _) => {
            Some(char::from_u32(value.try_into().ok()?)?.to_string().into_bytes())
        }
        (Literal::Bytes(bytes), SegmentKind::Bits, Some(width)) if width == bytes.len() as u64 * 8 => {
            Some(bytes.clone())
        }
        _ => None,
    }
}

/// The values that a segment of `width` bits can give.
fn segment_values(grammar: &mut Grammar, segment: &syntax::Segment<syntax::Pattern>, width: Option<u64>) -> Ty {
    match (segment.kind, width, segment.signed) {
        (SegmentKind::Integer, Some(width @ ..63), false) => grammar.range(Range { low: 0, high: (1 << width) - 1 }),
        (SegmentKind::Integer, Some(width @ 1..63), true) => {
            grammar.range(Range { low: -(1 << (width - 1)), high: (1 << (width - 1)) - 1 })
        }
        (SegmentKind::Integer, _, false) => Ty::NATURAL,
        (SegmentKind::Integer, _, true) => Ty::INT,
        (SegmentKind::Float, ..) => Ty::FLOAT,
        (SegmentKind::Bits, ..) => {
            let bits = grammar.bits(&[], width.unwrap_or(0), if width.is_some() { 0 } else { segment.unit.max(1) });
            grammar.leaf(Head::Bits(bits))
        }
        (SegmentKind::Utf8 | SegmentKind::Utf16 | SegmentKind::Utf32, ..) => {
            grammar.range(Range { low: 0, high: char::MAX as i64 })
        }
    }
}
