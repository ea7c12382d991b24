//! Arguments to try, drawn from a function's patterns and literals.

use std::collections::{BTreeMap, BTreeSet};

use stt_lang::Module;
use stt_lang::interpret::Value;
use stt_lang::syntax::{Expr, ExprKind, Function, Literal, Pattern, PatternKind, Segment, SegmentKind};

/// Levels of patterns and lists that are put inside one another.
const DEPTH: u32 = 3;
/// The longest text that is worth reading in a reproducer.
const TEXT_BYTES: usize = 64;

/// What one function's body mentions.
#[derive(Default)]
pub struct Mentions<'a> {
    pub callees: BTreeSet<usize>,
    patterns: Vec<&'a Pattern>,
    literals: BTreeSet<Value>,
}

impl<'a> Mentions<'a> {
    pub fn of(module: &Module, function: &'a Function) -> Self {
        let (mut mentions, mut pending) = (Mentions::default(), vec![&function.body]);
        while let Some(expr) = pending.pop() {
            match &expr.kind {
                ExprKind::Literal(literal) => mentions.add_literal(literal),
                ExprKind::Unsupported(parts)
                | ExprKind::Constructor(_, parts)
                | ExprKind::Tuple(parts)
                | ExprKind::Values(parts)
                | ExprKind::Choice(parts)
                | ExprKind::Remote { args: parts, .. }
                | ExprKind::Apply { args: parts, .. } => pending.extend(parts),
                ExprKind::List(elements, tail) => pending.extend(elements.iter().chain([&**tail])),
                ExprKind::Map { entries, .. } => pending.extend(entries.iter().flat_map(|one| [&one.key, &one.value])),
                ExprKind::Closure { function, arity, .. } => mentions.callees.extend(module.find(function, *arity)),
                ExprKind::Call { function, args } => {
                    mentions.callees.extend(module.find(function, args.len() as u32));
                    pending.extend(args);
                }
                ExprKind::Let { bindings, body } => {
                    pending.extend(bindings.iter().map(|one| &one.value).chain([&**body]))
                }
                ExprKind::Case { subjects, clauses, .. } => {
                    pending.extend(
                        subjects.iter().chain(clauses.iter().flat_map(|one| one.guard.iter().chain([&one.body]))),
                    );
                    let patterns = clauses.iter().flat_map(|clause| &clause.patterns);
                    let is_open =
                        |pattern: &Pattern| matches!(pattern.kind, PatternKind::Var(_) | PatternKind::Wildcard);
                    mentions.patterns.extend(patterns.filter(|pattern| !is_open(pattern)));
                }
                ExprKind::Try(parts) => pending.extend([&parts.body, &parts.success, &parts.handler]),
                _ => {}
            }
        }
        mentions
    }

    fn add_literal(&mut self, literal: &Literal) {
        match literal {
            // Its neighbours pass the comparisons that it bounds.
            Literal::Int(value) => self.literals.extend([-1, 0, 1].map(|step| Value::Int(value.saturating_add(step)))),
            Literal::String(text) if text.len() > TEXT_BYTES => {}
            Literal::Bytes(bytes) if bytes.len() > TEXT_BYTES => {}
            _ => self.literals.extend(Value::of(literal)),
        }
    }
}

pub struct Seeds<'a> {
    patterns: Vec<&'a Pattern>,
    literals: Vec<Value>,
    random: u64,
}

/// A value of each kind, the plainest first.
fn plain() -> [Value; 10] {
    let [a, truth, falsity] = ["a", "true", "false"].map(Value::atom);
    let (bytes, map) = (Value::Bytes([].into()), Value::Map(BTreeMap::new().into()));
    [Value::Int(1), Value::Int(0), a, Value::Nil, truth, falsity, Value::Int(2), Value::Int(-1), bytes, map]
}

impl<'a> Seeds<'a> {
    pub fn new(sources: impl Iterator<Item = &'a Mentions<'a>>) -> Self {
        let mut seeds = Seeds { patterns: Vec::new(), literals: plain().into(), random: 1 };
        for mentions in sources {
            seeds.patterns.extend(&mentions.patterns);
            seeds.literals.extend(mentions.literals.iter().cloned());
        }
        seeds
    }

    /// A linear congruential generator of our own, since a crate's may change its sequence.
    fn below(&mut self, bound: usize) -> usize {
        self.random = self.random.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.random >> 33) as usize % bound
    }

    /// Either one of `promising` with one argument changed, or an instance of one of the function's clauses.
    pub fn arguments(&mut self, function: &Function, promising: &[Vec<Value>]) -> Vec<Value> {
        if !promising.is_empty() && self.below(2) == 0 {
            let mut args = promising[self.below(promising.len())].clone();
            let changed = self.below(args.len());
            args[changed] = self.any(DEPTH);
            return args;
        }
        match &function.body.kind {
            ExprKind::Case { subjects, clauses, .. }
                if subjects.len() == function.params.len() && !clauses.is_empty() =>
            {
                let clause = &clauses[self.below(clauses.len())];
                self.instances(&clause.patterns, DEPTH)
            }
            _ => function.params.iter().map(|_| self.any(DEPTH)).collect(),
        }
    }

    fn any(&mut self, depth: u32) -> Value {
        match self.below(if depth == 0 { 4 } else { 9 }) {
            0..=2 => plain()[self.below(plain().len())].clone(),
            4 | 5 => Value::list((0..=self.below(3)).map(|_| self.any(depth - 1)).collect(), Value::Nil),
            6.. if !self.patterns.is_empty() => {
                let chosen = self.below(self.patterns.len());
                self.instance(self.patterns[chosen], depth - 1)
            }
            _ => {
                let chosen = self.below(self.literals.len());
                self.literals[chosen].clone()
            }
        }
    }

    fn instances(&mut self, patterns: &[Pattern], depth: u32) -> Vec<Value> {
        // A wide pattern is filled with small values.
        let depth = if patterns.len() > 6 { depth.min(self.below(2) as u32) } else { depth };
        patterns.iter().map(|pattern| self.instance(pattern, depth)).collect()
    }

    fn instance(&mut self, pattern: &Pattern, depth: u32) -> Value {
        match &pattern.kind {
            PatternKind::Wildcard | PatternKind::Var(_) | PatternKind::Unknown(_) => self.any(depth),
            PatternKind::Alias(_, inner) => self.instance(inner, depth),
            PatternKind::Literal(literal) => Value::of(literal).unwrap_or(Value::Nil),
            PatternKind::Constructor(name, fields) => Value::constructor(name, self.instances(fields, depth)),
            PatternKind::Tuple(elements) => Value::Tuple(self.instances(elements, depth).into()),
            PatternKind::List(elements, tail) => {
                let tail = Some(self.instance(tail, depth)).filter(|tail| matches!(tail, Value::Cons(_)));
                Value::list(self.instances(elements, depth), tail.unwrap_or(Value::Nil))
            }
            PatternKind::Map(entries) => {
                let entries =
                    entries.iter().filter_map(|(key, part)| Some((constant(key)?, self.instance(part, depth))));
                Value::Map(entries.collect::<BTreeMap<_, _>>().into())
            }
            PatternKind::Bits(segments) => Value::Bytes(segments.iter().flat_map(bytes).collect()),
        }
    }
}

fn constant(expr: &Expr) -> Option<Value> {
    if let ExprKind::Literal(literal) = &expr.kind { Value::of(literal) } else { None }
}

fn bytes(segment: &Segment<Pattern>) -> Vec<u8> {
    let width = match segment.size.as_ref().map(constant) {
        Some(Some(Value::Int(size @ 0..=512))) => (size as usize * segment.unit as usize / 8).min(TEXT_BYTES),
        _ => usize::from(segment.kind != SegmentKind::Bits),
    };
    match &segment.value.kind {
        PatternKind::Literal(Literal::Bytes(bytes)) => bytes.clone(),
        PatternKind::Literal(Literal::Int(value)) if width <= 8 => value.to_be_bytes()[8 - width..].to_vec(),
        _ => vec![0; width],
    }
}

/// The ways to make one of the values plainer or smaller.
pub fn one_simpler(values: &[Value]) -> Vec<Vec<Value>> {
    let with = |at: usize, value| [&values[..at], &[value], &values[at + 1..]].concat();
    values.iter().enumerate().flat_map(|(at, value)| simpler(value).into_iter().map(move |one| with(at, one))).collect()
}

fn simpler(value: &Value) -> Vec<Value> {
    let mut ways: Vec<_> = plain().into_iter().take_while(|plainer| plainer != value).collect();
    match value {
        Value::Tuple(elements) => {
            ways.extend(one_simpler(elements).into_iter().map(|parts| Value::Tuple(parts.into())))
        }
        Value::Cons(_) => {
            let (elements, tail) = value.cells();
            let shorter = (0..elements.len()).map(|at| [&elements[..at], &elements[at + 1..]].concat());
            ways.extend(shorter.chain(one_simpler(&elements)).map(|elements| Value::list(elements, tail.clone())));
        }
        Value::Map(map) => {
            let values = one_simpler(&map.values().cloned().collect::<Vec<_>>());
            ways.extend(
                values
                    .into_iter()
                    .map(|values| Value::Map(BTreeMap::from_iter(map.keys().cloned().zip(values)).into())),
            );
        }
        _ => {}
    }
    ways
}
