//! Choosing a clause.

use super::eval::Frame;
use super::order::{Equality, equal};
use super::{Interpreter, Need, Stop, Value};
use crate::syntax::{Clause, Literal, Pattern, PatternKind};

impl Interpreter<'_> {
    /// The first clause that takes the values, with its variables bound.
    pub(super) fn choose<'c>(
        &mut self,
        clauses: &'c [Clause],
        values: &[Value],
        frame: &mut Frame,
    ) -> Result<Option<&'c Clause>, Stop> {
        let scope = frame.variables.len();
        for (at, clause) in clauses.iter().enumerate() {
            let takes = self.match_all(&clause.patterns, values, frame).and_then(|fits| match &clause.guard {
                Some(guard) if fits => self.holds(guard, frame),
                _ => Ok(fits),
            });
            match takes {
                Ok(true) => return Ok(Some(clause)),
                Ok(false) => frame.variables.truncate(scope),
                Err(Stop::Needs(Need::Input { input, candidates })) => {
                    let candidates = self.candidates(input, candidates, &clauses[at + 1..], values, frame);
                    return Err(Stop::Needs(Need::Input { input, candidates }));
                }
                Err(stop) => return Err(stop),
            }
        }
        Ok(None)
    }

    /// A part that surely does not match decides, even if an earlier part is unknown.
    fn match_all(&mut self, patterns: &[Pattern], values: &[Value], frame: &mut Frame) -> Result<bool, Stop> {
        if patterns.len() != values.len() {
            return Ok(false);
        }
        let mut verdict = Ok(true);
        for (pattern, value) in patterns.iter().zip(values) {
            match self.matches(pattern, value, frame) {
                Ok(false) => return Ok(false),
                part => verdict = verdict.and(part),
            }
        }
        verdict
    }

    pub(super) fn matches(&mut self, pattern: &Pattern, value: &Value, frame: &mut Frame) -> Result<bool, Stop> {
        let fits = match (&pattern.kind, value) {
            (PatternKind::Wildcard, _) => true,
            (PatternKind::Var(var), _) => {
                frame.variables.push((var.clone(), value.clone()));
                true
            }
            (PatternKind::Alias(var, inner), _) => {
                frame.variables.push((var.clone(), value.clone()));
                return self.matches(inner, value, frame);
            }
            (PatternKind::Unknown(_), _) => return Err(Stop::Unmodelled),
            (_, Value::Unknown(unknown)) => return Err(unknown.needed(self.instances(pattern, frame))),
            (PatternKind::Literal(Literal::BigInt(_)), _) => false,
            (PatternKind::Literal(Literal::Atom(name)), _) => value.is_atom(name),
            (PatternKind::Literal(literal), _) => equal(&self.literal(literal)?, value, Equality::Exact)?,
            (PatternKind::Constructor(name, fields), Value::Tuple(elements)) if elements.len() == fields.len() + 1 => {
                equal(&elements[0], &Value::Atom(name.clone()), Equality::Exact)?
                    && self.match_all(fields, &elements[1..], frame)?
            }
            (PatternKind::Tuple(parts), Value::Tuple(elements)) => self.match_all(parts, elements, frame)?,
            (PatternKind::List(elements, tail), _) => self.match_list(elements, tail, value, frame)?,
            (PatternKind::Map(entries), Value::Map(map)) => {
                for (key, part) in entries {
                    let key = self.eval(key, frame).map_err(not_an_exception)?;
                    self.key(&key)?;
                    self.suggest_key(value, &key);
                    match map.get(&key) {
                        Some(held) if self.matches(part, held, frame)? => {}
                        _ => return Ok(false),
                    }
                }
                true
            }
            (PatternKind::Bits(segments), Value::Bytes(bytes)) => self.match_bits(segments, bytes, frame)?,
            _ => false,
        };
        if !fits {
            self.suggest_instance(pattern, value, frame);
        }
        Ok(fits)
    }

    fn match_list(&mut self, heads: &[Pattern], tail: &Pattern, list: &Value, frame: &mut Frame) -> Result<bool, Stop> {
        let mut rest = list;
        for (at, head) in heads.iter().enumerate() {
            match rest {
                Value::Cons(cell) if self.matches(head, &cell[0], frame)? => rest = &cell[1],
                Value::Unknown(unknown) => return Err(unknown.needed([self.list_instance(&heads[at..], tail, frame)])),
                _ => return Ok(false),
            }
        }
        self.matches(tail, rest, frame)
    }
}

/// An exception in a pattern's key or size is no exception of the case.
pub(super) fn not_an_exception(stop: Stop) -> Stop {
    if stop.is_exception() { Stop::Unmodelled } else { stop }
}
