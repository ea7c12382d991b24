//! Building bitstrings and taking them apart, segment by segment, for as far as their bits are known.

use stt_lang::syntax::SegmentKind;

use super::matching::{Env, bind, narrow};
use crate::grammar::{Bits, Grammar, Head, Ty};
use crate::limits;
use crate::pmrs::rules::{Pattern, Segment, Term};
use crate::pmrs::term;

/// The widest integer segment whose value is followed.
const KNOWN_WIDTH: u64 = 62;

/// Its number of bits, if it names a size that is one known integer.
fn width<V>(grammar: &mut Grammar, segment: &Segment<V>, env: &[Ty]) -> Option<u64> {
    let count = term(grammar, segment.size.as_ref()?, env);
    Some(u64::from(u32::try_from(grammar.as_int(count)?).ok()?) * u64::from(segment.unit))
}

fn is_plain_integer<V>(segment: &Segment<V>, width: u64) -> bool {
    segment.kind == SegmentKind::Integer && width <= KNOWN_WIDTH && (segment.big_endian || width <= 8)
}

/// The bitstring built so far.
#[derive(Default)]
struct Writer {
    prefix: Vec<u8>,
    /// How many bits of `prefix` are written.
    known: u64,
    size: u64,
    unit: u32,
}

impl Writer {
    /// Adds `size + k * unit` bits that start with `bits`.
    fn add(&mut self, bits: impl Iterator<Item = bool>, size: u64, unit: u32) {
        if self.unit == 0 && self.known == self.size && self.prefix.len() <= limits::BINARY_PREFIX_BYTES {
            for bit in bits {
                self.prefix.resize(self.known as usize / 8 + 1, 0);
                self.prefix[self.known as usize / 8] |= u8::from(bit) << (7 - self.known % 8);
                self.known += 1;
            }
        }
        (self.size, self.unit) = (self.size.saturating_add(size), Bits::common_unit(self.unit, unit));
    }

    fn add_unknown(&mut self, size: u64, unit: u32) {
        self.add(std::iter::empty(), size, unit);
    }
}

fn bits_of(value: i64, width: u64) -> impl Iterator<Item = bool> {
    (0..width).rev().map(move |place| value >> place & 1 == 1)
}

/// A segment's value or size that can never be written.
pub struct BadOperand {
    pub given: Ty,
    pub wanted: Ty,
}

pub fn build(grammar: &mut Grammar, segments: &[Segment<Term>], env: &mut Env) -> Result<Ty, BadOperand> {
    let mut writer = Writer::default();
    for segment in segments {
        for (data, wanted) in segment.operands(grammar) {
            let given = term(grammar, data, env);
            if !narrow(grammar, data, wanted, env) {
                return Err(BadOperand { given, wanted });
            }
        }
        let value = term(grammar, &segment.value, env);
        match (segment.kind, width(grammar, segment, env), grammar.as_int(value)) {
            (SegmentKind::Utf8, _, Some(ascii @ 0..128)) => writer.add(bits_of(ascii, 8), 8, 0),
            (SegmentKind::Utf8, ..) => writer.add_unknown(8, 8),
            (SegmentKind::Utf16 | SegmentKind::Utf32, ..) => writer.add_unknown(16, 16),
            (_, Some(width), Some(value)) if is_plain_integer(segment, width) => {
                writer.add(bits_of(value, width), width, 0)
            }
            (_, Some(width), _) => writer.add_unknown(width, 0),
            (SegmentKind::Bits, ..) if segment.size.is_none() => {
                let bits = grammar.bits_hull(value).unwrap_or(Bits::sized(0, 1));
                let prefix = grammar.prefix(bits);
                writer.add(prefix.iter().flat_map(|&byte| bits_of(byte.into(), 8)), bits.size.into(), bits.unit);
            }
            _ => writer.add_unknown(0, segment.unit.max(1)),
        }
    }
    let bits = grammar.bits(&writer.prefix[..writer.known as usize / 8], writer.size, writer.unit);
    Ok(grammar.leaf(Head::Bits(bits)))
}

/// Binds each segment to its part of `whole`. False if the segments cannot match it.
pub(super) fn take_apart(grammar: &mut Grammar, segments: &[Segment<Pattern>], whole: Ty, env: &mut Env) -> bool {
    let Some(whole) = grammar.bits_hull(whole) else { return false };
    // None once a segment's width is unknown.
    let mut offset = Some(0);
    for segment in segments {
        let width = width(grammar, segment, env);
        let (value, end) = offset.map_or((Ty::ANY, None), |offset| read(grammar, segment, whole, offset, width));
        let value = grammar.meet(value, segment.value.shape);
        offset = end;
        if whole.unit == 0 && end > Some(whole.size.into()) || !bind(grammar, &segment.value, value, env) {
            return false;
        }
    }
    offset.and_then(|size| u32::try_from(size).ok()).is_none_or(|size| whole.allows_size(size))
}

/// The segment's values, and where it ends.
fn read<V>(
    grammar: &mut Grammar,
    segment: &Segment<V>,
    whole: Bits,
    offset: u64,
    width: Option<u64>,
) -> (Ty, Option<u64>) {
    let prefix = grammar.prefix(whole);
    let bytes = prefix.get(offset as usize / 8..).filter(|_| offset.is_multiple_of(8)).unwrap_or_default();
    let mut bitstring = |bytes: &[u8], size, unit| {
        let bits = grammar.bits(bytes, size, unit);
        grammar.leaf(Head::Bits(bits))
    };
    let value = match (segment.kind, width, bytes) {
        (SegmentKind::Utf8, _, &[ascii @ 0..128, ..]) => return (grammar.int(ascii.into()), Some(offset + 8)),
        (SegmentKind::Bits, Some(width), _) => bitstring(&bytes[..bytes.len().min(width as usize / 8)], width, 0),
        (SegmentKind::Bits, ..) if segment.size.is_none() && offset <= whole.size.into() => {
            bitstring(bytes, u64::from(whole.size) - offset, whole.unit)
        }
        (_, Some(width @ 1..), _) if is_plain_integer(segment, width) && offset + width <= prefix.len() as u64 * 8 => {
            let bit = |place: u64| i64::from(prefix[place as usize / 8] >> (7 - place % 8) & 1);
            let sign = if segment.signed { -bit(offset) } else { 0 };
            grammar.int((offset..offset + width).fold(sign, |value, place| value << 1 | bit(place)))
        }
        _ => Ty::ANY,
    };
    (value, width.and_then(|width| offset.checked_add(width)))
}
