//! Choosing a clause.

use super::{Frame, Interpreter, Stop, Value};
use crate::syntax::{Clause, Literal, Pattern, PatternKind};

impl Interpreter<'_> {
    pub(super) fn takes(&mut self, clause: &Clause, values: &[Value], frame: &mut Frame) -> Result<bool, Stop> {
        if !self.match_all(&clause.patterns, values, frame)? {
            return Ok(false);
        }
        match clause.guard.as_ref().map(|guard| self.eval(guard, frame)) {
            None => Ok(true),
            Some(Err(stop @ (Stop::OutOfFuel | Stop::Unmodelled))) => Err(stop),
            Some(outcome) => {
                frame.failed_at = None;
                Ok(outcome == Ok(true.into()))
            }
        }
    }

    fn match_all(&mut self, patterns: &[Pattern], values: &[Value], frame: &mut Frame) -> Result<bool, Stop> {
        let mut pairs = patterns.iter().zip(values);
        pairs.try_fold(patterns.len() == values.len(), |fits, (part, value)| {
            Ok(fits && self.matches(part, value, frame)?)
        })
    }

    pub(super) fn matches(&mut self, pattern: &Pattern, value: &Value, frame: &mut Frame) -> Result<bool, Stop> {
        Ok(match (&pattern.kind, value) {
            (PatternKind::Wildcard, _) => true,
            (PatternKind::Var(var), _) => {
                frame.variables.push((var.clone(), value.clone()));
                true
            }
            (PatternKind::Alias(var, inner), _) => {
                frame.variables.push((var.clone(), value.clone()));
                self.matches(inner, value, frame)?
            }
            (PatternKind::Literal(Literal::Float(_) | Literal::BigInt(_)), _) => false,
            (PatternKind::Literal(literal), _) => self.literal(literal)? == *value,
            (PatternKind::Constructor(name, fields), Value::Tuple(elements)) => {
                elements.first() == Some(&Value::atom(name)) && self.match_all(fields, &elements[1..], frame)?
            }
            (PatternKind::Tuple(parts), Value::Tuple(elements)) => self.match_all(parts, elements, frame)?,
            (PatternKind::List(elements, tail), mut rest) => {
                for element in elements {
                    match rest {
                        Value::Cons(cell) if self.matches(element, &cell[0], frame)? => rest = &cell[1],
                        _ => return Ok(false),
                    }
                }
                self.matches(tail, rest, frame)?
            }
            (PatternKind::Map(entries), Value::Map(map)) => {
                for (key, part) in entries {
                    let key = self.eval(key, frame)?;
                    self.inspect(&key)?;
                    match map.get(&key) {
                        Some(held) if self.matches(part, held, frame)? => {}
                        _ => return Ok(false),
                    }
                }
                true
            }
            (PatternKind::Bits(segments), Value::Bytes(bytes)) => self.match_bits(segments, bytes, frame)?,
            (PatternKind::Unknown(_), _) => return Err(Stop::Unmodelled),
            _ => false,
        })
    }
}
