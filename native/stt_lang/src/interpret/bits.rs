//! Building and matching binaries. Segments may be parts of bytes; a bitstring that is not whole bytes is hidden.

use super::builtins::Kind;
use super::eval::Frame;
use super::matching::not_an_exception;
use super::{Interpreter, Outcome, PARTS_PER_FUEL, Stop, Value};
use crate::syntax::{Expr, ExprKind, Literal, Pattern, PatternKind, Segment, SegmentKind};

/// The widest segment that is built, in bits.
const WIDTH: usize = 1 << 12;

#[derive(Default)]
struct Builder {
    bytes: Vec<u8>,
    bits: usize,
}

impl Builder {
    /// The lowest `width` bits of the value, with its sign extended.
    fn integer(&mut self, value: i64, width: usize) {
        for bit in (0..width).rev() {
            self.bytes.extend(self.bits.is_multiple_of(8).then_some(0));
            self.bytes[self.bits / 8] |= ((value >> bit.min(63) & 1) as u8) << (7 - self.bits % 8);
            self.bits += 1;
        }
    }

    fn bytes(&mut self, bytes: &[u8]) {
        if self.bits.is_multiple_of(8) {
            self.bytes.extend(bytes);
            self.bits += bytes.len() * 8;
        } else {
            bytes.iter().for_each(|&byte| self.integer(byte.into(), 8));
        }
    }

    fn segment<V>(&mut self, segment: &Segment<V>, value: &Value, width: Option<usize>) -> Result<(), Stop> {
        let (badarg, unit) = (|| Stop::error("badarg"), segment.unit.max(1) as usize);
        if !kind(segment).check(value)? {
            return Err(badarg());
        }
        match (segment.kind, value, width) {
            (SegmentKind::Bits, Value::Bytes(bytes), None) if (bytes.len() * 8).is_multiple_of(unit) => {
                self.bytes(bytes)
            }
            (SegmentKind::Bits, Value::Bytes(bytes), Some(width)) if width.is_multiple_of(8) => {
                self.bytes(bytes.get(..width / 8).ok_or_else(badarg)?)
            }
            (SegmentKind::Utf8, &Value::Int(code), _) => {
                let character = u32::try_from(code).ok().and_then(char::from_u32).ok_or_else(badarg)?;
                self.bytes(character.to_string().as_bytes())
            }
            (_, _, Some(width)) if !segment.big_endian && width > 8 => return Err(Stop::Unmodelled),
            (SegmentKind::Integer, &Value::Int(value), Some(width @ 0..=WIDTH)) => self.integer(value, width),
            (SegmentKind::Float, Value::Float(value), Some(64)) => self.bytes(&value.get().to_be_bytes()),
            _ => return Err(Stop::Unmodelled),
        }
        Ok(())
    }

    fn finish(self) -> Value {
        if self.bits.is_multiple_of(8) { Value::Bytes(self.bytes.into()) } else { Value::HIDDEN }
    }
}

fn kind<V>(segment: &Segment<V>) -> Kind {
    match segment.kind {
        SegmentKind::Bits => Kind::Binary,
        SegmentKind::Float => Kind::Real,
        _ => Kind::Int,
    }
}

/// The bytes of a wide constant segment, which is what the compiler makes of a string.
fn constant<V>(segment: &Segment<V>, literal: &Literal, width: Option<usize>) -> Option<Vec<u8>> {
    let is_wide = |width: &usize| (64..=WIDTH).contains(width) && width.is_multiple_of(8);
    let is_plain = segment.kind == SegmentKind::Integer && segment.big_endian && !segment.signed;
    let mut bytes = vec![0_u8; width.filter(|width| is_plain && is_wide(width))? / 8];
    let (Literal::Int(_) | Literal::BigInt(_)) = literal else { return None };
    for digit in literal.to_string().chars() {
        let carry = bytes.iter_mut().rev().fold(digit.to_digit(10)?, |carry, byte| {
            let sum = u32::from(*byte) * 10 + carry;
            *byte = sum as u8;
            sum >> 8
        });
        (carry == 0).then_some(())?;
    }
    Some(bytes)
}

/// The `width` bits from the bit `start` on, as an unsigned number; at most 64.
fn read(bytes: &[u8], start: usize, width: usize) -> u64 {
    (start..start + width).fold(0, |value, at| value << 1 | u64::from(bytes[at / 8] >> (7 - at % 8) & 1))
}

/// The value and the width of a segment that starts at the bit `at`; None if there is none.
fn cut<V>(segment: &Segment<V>, width: Option<usize>, bytes: &[u8], at: usize) -> Result<Option<(Value, usize)>, Stop> {
    let left = bytes.len() * 8 - at;
    let is_aligned = |width: usize| at.is_multiple_of(8) && width.is_multiple_of(8);
    let value = match (segment.kind, width.unwrap_or(left)) {
        (_, width) if width > left => return Ok(None),
        (SegmentKind::Utf8, _) if is_aligned(0) => {
            let start = &bytes[at / 8..bytes.len().min(at / 8 + 4)];
            let character = start.utf8_chunks().next().and_then(|chunk| chunk.valid().chars().next());
            return Ok(character.map(|character| (Value::Int(character as i64), character.len_utf8() * 8)));
        }
        (SegmentKind::Bits, width) if !width.is_multiple_of(segment.unit.max(1) as usize) => return Ok(None),
        (SegmentKind::Bits, width) if is_aligned(width) => Value::bytes(&bytes[at / 8..(at + width) / 8]),
        (SegmentKind::Integer, width @ 0..64) if segment.big_endian || width <= 8 => {
            let value = read(bytes, at, width) as i64;
            let is_negative = segment.signed && width > 0 && value >> (width - 1) == 1;
            Value::Int(if is_negative { value | -1 << width } else { value })
        }
        (SegmentKind::Bits | SegmentKind::Integer, _) => Value::HIDDEN,
        (SegmentKind::Float, 64) if segment.big_endian => match f64::from_bits(read(bytes, at, 64)) {
            value if value.is_finite() => Value::float(value),
            _ => return Ok(None),
        },
        _ => return Err(Stop::Unmodelled),
    };
    Ok(Some((value, width.unwrap_or(left))))
}

impl Interpreter<'_> {
    pub(super) fn build_bits(&mut self, segments: &[Segment<Expr>], frame: &mut Frame) -> Outcome {
        let mut built = Builder::default();
        for segment in segments {
            let (value, width) = (self.eval(&segment.value, frame)?, self.width(segment, frame)?);
            if let ExprKind::Literal(literal) = &segment.value.kind
                && let Some(bytes) = constant(segment, literal, width)
            {
                built.bytes(&bytes);
                continue;
            }
            self.inspect(&value)?;
            self.blame(built.segment(segment, &value, width), &[value])?;
        }
        Ok(built.finish())
    }

    pub(super) fn match_bits(
        &mut self,
        segments: &[Segment<Pattern>],
        bytes: &[u8],
        frame: &mut Frame,
    ) -> Result<bool, Stop> {
        self.spend(bytes.len() / PARTS_PER_FUEL)?;
        let mut at = 0_usize;
        for segment in segments {
            let width = self.width(segment, frame).map_err(not_an_exception)?;
            if let PatternKind::Literal(literal) = &segment.value.kind
                && let Some(wanted) = constant(segment, literal, width).filter(|_| at.is_multiple_of(8))
            {
                if !bytes[at / 8..].starts_with(&wanted) {
                    return Ok(false);
                }
                at += wanted.len() * 8;
                continue;
            }
            match cut(segment, width, bytes, at)? {
                // The compiler leaves an integer where a float is matched.
                Some((Value::Float(_), _)) if matches!(segment.value.kind, PatternKind::Literal(_)) => {
                    return Err(Stop::Unmodelled);
                }
                Some((value, width)) if self.matches(&segment.value, &value, frame)? => at += width,
                _ => return Ok(false),
            }
        }
        Ok(at == bytes.len() * 8)
    }

    /// Binaries that the pattern may match: one with letters for its variables, and one with zeros.
    pub(super) fn bits_instances(&mut self, segments: &[Segment<Pattern>], frame: &mut Frame) -> Vec<Value> {
        let instance = |filler: u8| {
            let mut built = Builder::default();
            for segment in segments {
                // A size that an earlier segment binds is taken to be 0.
                let width = self.width(segment, frame).unwrap_or(Some(0)).filter(|&width| width <= WIDTH);
                let value = match (&segment.value.kind, segment.kind) {
                    (PatternKind::Literal(literal), _) => match constant(segment, literal, width) {
                        Some(bytes) => {
                            built.bytes(&bytes);
                            continue;
                        }
                        None => Value::of(literal)?,
                    },
                    (_, SegmentKind::Bits) => Value::bytes(&vec![filler; width.unwrap_or(0) / 8]),
                    (_, SegmentKind::Float) => Value::float(1.0),
                    _ => Value::Int(filler.into()),
                };
                built.segment(segment, &value, width).ok()?;
            }
            built.integer(0, built.bits.next_multiple_of(8) - built.bits);
            Some(built.finish())
        };
        let mut instances: Vec<_> = [b'a', 0].into_iter().filter_map(instance).collect();
        instances.dedup();
        instances
    }

    /// In bits, if the segment has a size.
    fn width<V>(&mut self, segment: &Segment<V>, frame: &mut Frame) -> Result<Option<usize>, Stop> {
        let Some(size) = &segment.size else { return Ok(None) };
        let size = self.eval(size, frame)?;
        Kind::Int.check(&size)?;
        let Value::Int(size @ 0..) = size else { return self.blame(Err(Stop::error("badarg")), &[size]) };
        (size as usize).checked_mul(segment.unit as usize).map(Some).ok_or(Stop::Unmodelled)
    }
}
