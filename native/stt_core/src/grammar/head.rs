//! The terminal symbols, and how two of them relate.

use super::{Bits, Grammar, Production, Tys};

/// An interned atom.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Sym(pub(super) u32);

impl Sym {
    pub const FALSE: Sym = Sym(0);
    pub const TRUE: Sym = Sym(1);
}

/// A function of any module that the analysis has met.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FnId(pub u32);

/// The integers from `low` to `high`. A bound at either end of `i64` takes in all the integers beyond it too.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Range {
    pub low: i64,
    pub high: i64,
}

impl Range {
    pub const ALL: Range = Range { low: i64::MIN, high: i64::MAX };

    pub const fn exactly(value: i64) -> Range {
        Range { low: value, high: value }
    }

    pub const fn from(low: i64) -> Range {
        Range { low, high: i64::MAX }
    }

    pub fn value(self) -> Option<i64> {
        (self.low == self.high && self.low != i64::MIN && self.low != i64::MAX).then_some(self.low)
    }

    pub fn hull(self, other: Range) -> Range {
        Range { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    pub fn contains(self, other: Range) -> bool {
        self.low <= other.low && other.high <= self.high
    }

    pub fn meet(self, other: Range) -> Option<Range> {
        let range = Range { low: self.low.max(other.low), high: self.high.min(other.high) };
        (range.low <= range.high).then_some(range)
    }
}

/// In Erlang's order of terms, each wide head just before those that it covers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Head {
    /// Every term, those of kinds that a later release adds included.
    Any,
    /// No term: a map's lack of a key.
    Absent,
    Int(Range),
    Float,
    AnyAtom,
    Atom(Sym),
    Reference,
    AnyFun(Option<u32>),
    /// Its children are the captured values; `arity` counts the other parameters.
    Closure {
        function: FnId,
        arity: u32,
    },
    ExternalFun {
        module: Sym,
        function: Sym,
        arity: u32,
    },
    Port,
    /// With the callback module, when it is known to be a `gen_server`'s.
    Pid(Option<Sym>),
    AnyTuple,
    /// Its children are all the elements. With a tag it is a named constructor, and the first child is that atom.
    Tuple {
        arity: u32,
        tag: Option<Sym>,
    },
    /// Its children are what it holds under each key of this set, then under any other key.
    Map(u32),
    Nil,
    Cons,
    Bits(Bits),
}

/// The [`Head::marks`] of integers.
const INTEGERS: u64 = 0xFF << 10;

impl Head {
    pub(super) fn are_integers(marks: u64) -> bool {
        marks & !INTEGERS == 0
    }

    /// The head without what widening may blur: ranges, sizes and key sets.
    pub fn label(self) -> Head {
        match self {
            Head::Int(_) => Head::Int(Range::ALL),
            Head::Bits(_) => Head::Bits(Bits::sized(0, 1)),
            Head::Map(_) => Head::Map(0),
            other => other,
        }
    }

    /// A summary as a set of bits. Heads that share a tree share a bit, and a head has all the bits of those it covers.
    pub(super) fn marks(self) -> u64 {
        const ATOMS: u64 = 0x7F_FFFF << 18;
        const TUPLES: u64 = 0x7F_FFFF << 41;
        match self {
            Head::Any => !1,
            Head::Absent => 1,
            Head::Float => 1 << 1,
            Head::Reference => 1 << 2,
            Head::AnyFun(_) | Head::Closure { .. } | Head::ExternalFun { .. } => 1 << 3,
            Head::Port => 1 << 4,
            Head::Pid(_) => 1 << 5,
            Head::Map(_) => 1 << 6,
            Head::Nil => 1 << 7,
            Head::Cons => 1 << 8,
            Head::Bits(_) => 1 << 9,
            Head::Int(range) => range.value().map_or(INTEGERS, |value| 1 << (10 + value.rem_euclid(8))),
            Head::AnyAtom => ATOMS,
            Head::Atom(name) => 1 << (18 + name.0 % 23),
            Head::AnyTuple | Head::Tuple { tag: None, .. } => TUPLES,
            Head::Tuple { arity, tag: Some(tag) } => 1 << (41 + tag.0.wrapping_add(arity) % 23),
        }
    }

    /// The atom that it is, or that names its constructor.
    pub fn tag(self) -> Option<Sym> {
        match self {
            Head::Atom(tag) | Head::Tuple { tag: Some(tag), .. } => Some(tag),
            _ => None,
        }
    }

    /// Whether it is a fun whose code is known, or an atom that may name a module or a function.
    pub fn is_one_callee(self) -> bool {
        matches!(self, Head::Closure { .. } | Head::ExternalFun { .. } | Head::Atom(_))
    }

    pub fn fun_arity(self) -> Option<u32> {
        match self {
            Head::AnyFun(arity) => arity,
            Head::Closure { arity, .. } | Head::ExternalFun { arity, .. } => Some(arity),
            _ => None,
        }
    }
}

impl Grammar {
    /// Whether the leaf `wide` derives every tree whose root is `narrow`.
    pub(super) fn leaf_covers(&self, wide: Head, narrow: Head) -> bool {
        match (wide, narrow) {
            (Head::Any, _) => narrow != Head::Absent,
            (Head::Int(wide), Head::Int(narrow)) => wide.contains(narrow),
            (Head::Bits(wide), Head::Bits(narrow)) => self.bits_cover(wide, narrow),
            (Head::AnyAtom, Head::Atom(_)) | (Head::AnyTuple, Head::Tuple { .. }) | (Head::Pid(None), Head::Pid(_)) => {
                true
            }
            (Head::AnyFun(arity), Head::AnyFun(_) | Head::Closure { .. } | Head::ExternalFun { .. }) => {
                arity.is_none() || arity == narrow.fun_arity()
            }
            (Head::Tuple { arity: 1.., .. } | Head::Map(_) | Head::Cons | Head::Closure { .. }, _) => false,
            _ => wide == narrow,
        }
    }

    /// Two productions of one shape side by side: the head of their intersection, and the children of each under it.
    pub(super) fn align(&mut self, a: &Production, b: &Production) -> Option<(Head, Tys, Tys)> {
        let head = match (a.head, b.head) {
            (Head::Tuple { arity, tag }, Head::Tuple { arity: other_arity, tag: other_tag })
                if arity == other_arity && (tag == other_tag || tag.is_none() || other_tag.is_none()) =>
            {
                Head::Tuple { arity, tag: tag.or(other_tag) }
            }
            (Head::Map(keys), Head::Map(other_keys)) if keys != other_keys => {
                let head = self.common_map_head([a, b]);
                return Some((head, self.map_kids_under(a, head), self.map_kids_under(b, head)));
            }
            (Head::Map(_) | Head::Cons | Head::Closure { .. }, _) if a.head == b.head => a.head,
            _ => return None,
        };
        Some((head, Tys::from_slice(&a.kids), Tys::from_slice(&b.kids)))
    }
}
