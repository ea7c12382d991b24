//! Building and matching binaries whose segments are whole bytes: integers, binaries and UTF-8.

use super::{Frame, Interpreter, Outcome, Stop, Value};
use crate::syntax::{Expr, Pattern, Segment, SegmentKind};

/// The widest integer segment that always fits the interpreter's integers.
const INTEGER_BYTES: usize = 7;

impl Interpreter<'_> {
    pub(super) fn build_bits(&mut self, segments: &[Segment<Expr>], frame: &mut Frame) -> Outcome {
        let mut built = Vec::new();
        for segment in segments {
            let (value, width) = (self.eval(&segment.value, frame)?, self.width(segment, frame)?);
            self.inspect(&value)?;
            match (segment.kind, value, width) {
                (SegmentKind::Integer, Value::Int(value), Some(width @ 0..=8)) if segment.big_endian || width == 1 => {
                    built.extend(&value.to_be_bytes()[8 - width..]);
                }
                (SegmentKind::Bits, Value::Bytes(bytes), None) if 8 % segment.unit.max(1) == 0 => built.extend(&*bytes),
                (SegmentKind::Bits, Value::Bytes(bytes), Some(width)) => {
                    built.extend(bytes.get(..width).ok_or_else(|| Stop::error("badarg"))?);
                }
                (SegmentKind::Utf8, Value::Int(code), _) => {
                    let character = u32::try_from(code).ok().and_then(char::from_u32);
                    built.extend(character.ok_or_else(|| Stop::error("badarg"))?.to_string().bytes());
                }
                (SegmentKind::Bits, Value::Bytes(_), _) => return Err(Stop::Unmodelled),
                (kind, Value::Int(_), _) if kind != SegmentKind::Bits => return Err(Stop::Unmodelled),
                _ => return Err(Stop::error("badarg")),
            }
        }
        Ok(Value::Bytes(built.into()))
    }

    pub(super) fn match_bits(
        &mut self,
        segments: &[Segment<Pattern>],
        bytes: &[u8],
        frame: &mut Frame,
    ) -> Result<bool, Stop> {
        self.spend(bytes.len() / super::PARTS_PER_FUEL)?;
        let mut rest = bytes;
        for segment in segments {
            let (value, width) = match (segment.kind, self.width(segment, frame)?) {
                (_, Some(width)) if width > rest.len() => return Ok(false),
                (SegmentKind::Integer, Some(width @ 0..=INTEGER_BYTES)) if segment.big_endian || width == 1 => {
                    let sign = if segment.signed && width > 0 && rest[0] >= 0x80 { -1 } else { 0 };
                    (Value::Int(rest[..width].iter().fold(sign, |value, &byte| value << 8 | i64::from(byte))), width)
                }
                (SegmentKind::Bits, Some(width)) => (Value::Bytes(rest[..width].into()), width),
                (SegmentKind::Bits, None) if 8 % segment.unit.max(1) == 0 => (Value::Bytes(rest.into()), rest.len()),
                (SegmentKind::Utf8, _) => {
                    match rest.utf8_chunks().next().and_then(|chunk| chunk.valid().chars().next()) {
                        Some(character) => (Value::Int(character as i64), character.len_utf8()),
                        None => return Ok(false),
                    }
                }
                _ => return Err(Stop::Unmodelled),
            };
            if !self.matches(&segment.value, &value, frame)? {
                return Ok(false);
            }
            rest = &rest[width..];
        }
        Ok(rest.is_empty())
    }

    /// In bytes, if the segment has a size.
    fn width<V>(&mut self, segment: &Segment<V>, frame: &mut Frame) -> Result<Option<usize>, Stop> {
        let Some(size) = &segment.size else { return Ok(None) };
        let Value::Int(size) = self.eval(size, frame)? else { return Err(Stop::Unmodelled) };
        let bits = usize::try_from(size).ok().and_then(|size| size.checked_mul(segment.unit as usize));
        bits.filter(|bits| bits % 8 == 0).map(|bits| Some(bits / 8)).ok_or(Stop::Unmodelled)
    }
}
