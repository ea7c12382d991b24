//! Bitstrings: a known prefix of bytes, and the sizes that they may have.

use std::rc::Rc;

use super::{Grammar, Head, Ty};
use crate::limits;

/// The bitstrings that start with a prefix and have `size + k * unit` bits for some `k >= 0`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Bits {
    prefix: u32,
    pub size: u32,
    /// 0 when the size is exact.
    pub unit: u32,
}

impl Bits {
    pub const fn sized(size: u32, unit: u32) -> Bits {
        Bits { prefix: 0, size, unit }
    }

    pub fn allows_size(self, size: u32) -> bool {
        size >= self.size && (size - self.size).is_multiple_of(self.unit)
    }

    /// The unit of the sums of two sizes with these units.
    pub fn common_unit(a: u32, b: u32) -> u32 {
        if b == 0 { a } else { Bits::common_unit(b, a % b) }
    }
}

impl Grammar {
    /// `size` counts the prefix too. Sizes too large to track keep only their remainder in bytes.
    pub fn bits(&mut self, prefix: &[u8], size: u64, unit: u32) -> Bits {
        let kept = &prefix[..prefix.len().min(limits::BINARY_PREFIX_BYTES)];
        match u32::try_from(size) {
            Ok(size) if size < 1 << 30 && unit < 1 << 15 => {
                Bits { prefix: self.prefixes.intern(kept.into()), size, unit }
            }
            _ => Bits::sized((size % 8) as u32, Bits::common_unit(unit, 8)),
        }
    }

    pub fn binary(&mut self, bytes: &[u8]) -> Ty {
        let bits = self.bits(bytes, bytes.len() as u64 * 8, 0);
        self.leaf(Head::Bits(bits))
    }

    pub fn prefix(&self, bits: Bits) -> Rc<[u8]> {
        Rc::clone(self.prefixes.get(bits.prefix))
    }

    pub fn exact_bytes(&self, bits: Bits) -> Option<Rc<[u8]>> {
        let prefix = self.prefix(bits);
        (bits.unit == 0 && bits.size as usize == prefix.len() * 8).then_some(prefix)
    }

    /// One description of all of its bitstrings; None if it has none.
    pub fn bits_hull(&mut self, ty: Ty) -> Option<Bits> {
        let productions = self.productions(ty);
        let all = productions.iter().filter_map(|production| match production.head {
            Head::Any => Some(Bits::sized(0, 1)),
            Head::Bits(bits) => Some(bits),
            _ => None,
        });
        all.reduce(|a, b| self.join_bits(a, b))
    }

    pub(super) fn bits_cover(&self, wide: Bits, narrow: Bits) -> bool {
        wide.allows_size(narrow.size)
            && narrow.unit.is_multiple_of(wide.unit)
            && self.prefixes.get(narrow.prefix).starts_with(self.prefixes.get(wide.prefix))
    }

    pub(super) fn join_bits(&mut self, a: Bits, b: Bits) -> Bits {
        let (first, second) = (self.prefix(a), self.prefix(b));
        let shared = first.iter().zip(second.iter()).take_while(|(x, y)| x == y).count();
        let unit = Bits::common_unit(Bits::common_unit(a.unit, b.unit), a.size.abs_diff(b.size));
        self.bits(&first[..shared], a.size.min(b.size).into(), unit)
    }

    pub(super) fn meet_bits(&self, a: Bits, b: Bits) -> Option<Bits> {
        let (first, second) = (self.prefixes.get(a.prefix), self.prefixes.get(b.prefix));
        let prefix = match (first.starts_with(second), second.starts_with(first)) {
            (true, _) => a.prefix,
            (_, true) => b.prefix,
            _ => return None,
        };
        let (larger, smaller) = if a.size >= b.size { (a, b) } else { (b, a) };
        if larger.unit == 0 || smaller.unit == 0 {
            return smaller.allows_size(larger.size).then_some(Bits { prefix, size: larger.size, unit: 0 });
        }
        let period = smaller.unit / Bits::common_unit(larger.unit, smaller.unit);
        let size = (0..period).map(|k| larger.size + k * larger.unit).find(|&size| smaller.allows_size(size))?;
        let unit = larger.unit * period;
        Some(if unit < 1 << 15 && size < 1 << 30 { Bits { prefix, size, unit } } else { Bits { prefix, ..larger } })
    }
}
