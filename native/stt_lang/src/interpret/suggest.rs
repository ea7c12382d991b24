//! Values that would lead a run another way: candidates for an open input, and variations of an input that is given.

use std::collections::BTreeMap;
use std::mem::discriminant;

use super::eval::Frame;
use super::{Interpreter, Unknown, Value};
use crate::syntax::{Clause, Pattern, PatternKind};

/// The variations that one run keeps; the latest are nearest to where it stopped.
const VARIATIONS: usize = 24;

#[derive(Clone, Debug, PartialEq)]
pub struct Variation {
    pub input: Value,
    pub instead: Value,
}

impl Interpreter<'_> {
    /// Adds what the later clauses have in the input's place, and values that may fit none of the patterns.
    pub(super) fn candidates(
        &mut self,
        input: u32,
        mut found: Vec<Value>,
        clauses: &[Clause],
        values: &[Value],
        frame: &mut Frame,
    ) -> Vec<Value> {
        let wanted = Value::Unknown(Unknown::Input(input));
        let mut pending: Vec<_> = clauses.iter().rev().flat_map(|clause| clause.patterns.iter().zip(values)).collect();
        while let Some((pattern, value)) = pending.pop() {
            match (&pattern.kind, value) {
                (PatternKind::Alias(_, inner), _) => pending.push((inner, value)),
                _ if *value == wanted => found.extend(self.instances(pattern, frame)),
                (PatternKind::Constructor(tag, fields), Value::Tuple(parts)) if parts.len() == fields.len() + 1 => {
                    found.extend((parts[0] == wanted).then(|| Value::atom(tag)));
                    pending.extend(fields.iter().zip(&parts[1..]));
                }
                (PatternKind::Tuple(fields), Value::Tuple(parts)) => pending.extend(fields.iter().zip(&**parts)),
                (PatternKind::List(heads, tail), mut rest) => {
                    let mut heads = &heads[..];
                    while let ([head, later @ ..], Value::Cons(cell)) = (heads, rest) {
                        pending.push((head, &cell[0]));
                        (heads, rest) = (later, &cell[1]);
                    }
                    match heads {
                        [] => pending.push((tail, rest)),
                        _ => found.extend((*rest == wanted).then(|| self.list_instance(heads, tail, frame))),
                    }
                }
                _ => {}
            }
        }
        let is_open = found.contains(&Value::OPEN);
        match found.first() {
            Some(Value::Nil | Value::Cons(_)) => {
                found.extend([Value::Nil, Value::list(vec![Value::OPEN], Value::OPEN)])
            }
            Some(Value::Int(_)) if is_open => found.extend([1, 0, 2].map(Value::Int)),
            Some(Value::Bytes(_)) if is_open => found.extend([Value::bytes(b""), Value::bytes(b"a")]),
            _ => {}
        }
        found.extend([Value::atom("a")].into_iter().chain(is_open.then_some(Value::Int(1))));
        let mut seen = rustc_hash::FxHashSet::from_iter([Value::OPEN]);
        found.retain(|candidate| seen.insert(candidate.clone()));
        found
    }

    pub(super) fn instances(&mut self, pattern: &Pattern, frame: &mut Frame) -> Vec<Value> {
        match &pattern.kind {
            PatternKind::Bits(segments) => self.bits_instances(segments, frame),
            _ => vec![self.instance(pattern, frame)],
        }
    }

    /// A value that the pattern matches, open where it has variables.
    fn instance(&mut self, pattern: &Pattern, frame: &mut Frame) -> Value {
        match &pattern.kind {
            PatternKind::Wildcard | PatternKind::Var(_) | PatternKind::Unknown(_) => Value::OPEN,
            PatternKind::Alias(_, inner) => self.instance(inner, frame),
            PatternKind::Literal(literal) => Value::of(literal).unwrap_or(Value::HIDDEN),
            PatternKind::Constructor(tag, fields) => Value::constructor(tag, self.each_instance(fields, frame)),
            PatternKind::Tuple(elements) => Value::tuple(self.each_instance(elements, frame)),
            PatternKind::List(heads, tail) => self.list_instance(heads, tail, frame),
            PatternKind::Map(entries) => Value::map(
                entries
                    .iter()
                    .filter_map(|(key, part)| Some((self.eval(key, frame).ok()?, self.instance(part, frame)))),
            ),
            PatternKind::Bits(segments) => self.bits_instances(segments, frame).pop().unwrap_or(Value::HIDDEN),
        }
    }

    fn each_instance(&mut self, patterns: &[Pattern], frame: &mut Frame) -> Vec<Value> {
        patterns.iter().map(|pattern| self.instance(pattern, frame)).collect()
    }

    pub(super) fn list_instance(&mut self, heads: &[Pattern], tail: &Pattern, frame: &mut Frame) -> Value {
        Value::list(self.each_instance(heads, frame), self.instance(tail, frame))
    }

    fn is_input(&self, value: &Value) -> bool {
        self.trail.as_ref().is_some_and(|trail| trail.inputs.contains(value))
    }

    fn suggest(&mut self, input: &Value, instead: Value) {
        let (variations, variation) = (&mut self.trail().variations, Variation { input: input.clone(), instead });
        if variation.input != variation.instead && !variations.contains(&variation) {
            variations.drain(..variations.len().saturating_sub(VARIATIONS - 1));
            variations.push(variation);
        }
    }

    /// The pattern refused the value. A binary may be what is left of an input.
    pub(super) fn suggest_instance(&mut self, pattern: &Pattern, value: &Value, frame: &mut Frame) {
        match (value, &self.trail) {
            (Value::Bytes(rest), Some(trail)) => {
                let read = |input: &Value| match input {
                    Value::Bytes(whole) => Some((input.clone(), whole.strip_suffix(&**rest)?.to_vec())),
                    _ => None,
                };
                let Some((input, read)) = trail.inputs.iter().find_map(read) else { return };
                for instance in self.instances(pattern, frame) {
                    if let Value::Bytes(instead) = instance {
                        self.suggest(&input, Value::bytes(&[&read[..], &instead].concat()));
                    }
                }
            }
            (Value::Int(_) | Value::Atom(_) | Value::Tuple(_), _) if self.is_input(value) => {
                let instead = self.instance(pattern, frame);
                if discriminant(&instead) == discriminant(value) || value.is_atom("a") {
                    self.suggest(value, instead);
                }
            }
            _ => {}
        }
    }

    /// The two values were compared.
    pub(super) fn suggest_neighbours(&mut self, a: &Value, b: &Value) {
        for (input, other) in [(a, b), (b, a)] {
            if matches!((input, other), (Value::Int(_), Value::Int(_)) | (Value::Atom(_), Value::Atom(_)))
                && self.is_input(input)
            {
                neighbours(other).into_iter().for_each(|instead| self.suggest(input, instead));
            }
        }
    }

    /// The key was looked for in the map.
    pub(super) fn suggest_key(&mut self, map: &Value, key: &Value) {
        if let Value::Map(entries) = map
            && !entries.contains_key(key)
            && self.is_input(map)
        {
            self.suggest(map, Value::map(BTreeMap::clone(entries).into_iter().chain([(key.clone(), Value::OPEN)])));
        }
    }
}

/// Values that compare in each way with this one.
pub(super) fn neighbours(value: &Value) -> Vec<Value> {
    match value {
        Value::Int(value) => [0, 1, -1].map(|step| Value::Int(value.saturating_add(step))).into(),
        Value::Float(value) => [0.0, 1.0, -1.0].map(|step| Value::float(value.get() + step)).into(),
        Value::Unknown(_) => vec![Value::Int(1)],
        Value::Nil => vec![Value::Nil, Value::list(vec![Value::OPEN], Value::OPEN)],
        _ if value.is_atom("true") || value.is_atom("false") => vec![true.into(), false.into()],
        _ => vec![value.clone(), Value::atom("a"), Value::Int(1)],
    }
}
