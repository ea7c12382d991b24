//! Digests, ciphers and random values.

use super::kinds::*;
use super::{Builtin, computes, conversions, gives};
use crate::Code;
use crate::grammar::{Grammar, Head, Range, Ty};

pub const MODELS: &[Builtin] = &[
    computes("crypto:hash", &[atom, iodata], |g, a| Ok(digest(g, a[0]))),
    gives("crypto:hash_final", &[any], binary),
    gives("crypto:mac", &[atom, any, iodata, iodata], binary),
    gives("crypto:macN", &[atom, any, iodata, iodata, int], binary),
    gives("crypto:exor", &[iodata, iodata], binary),
    gives("crypto:crypto_one_time", &[atom, iodata, iodata, any], binary),
    gives("crypto:crypto_one_time", &[atom, iodata, any, iodata, any], binary),
    computes("crypto:strong_rand_bytes", &[natural], |g, a| Ok(of_bytes(g, g.as_int(a[0])))),
    gives("rand:uniform", &[], float),
    computes("rand:uniform", &[positive], |g, a| {
        Ok(g.range(Range { low: 1, ..g.int_hull(a[0]).unwrap_or(Range::ALL) }))
    })
    .fails(Code::FunctionClause),
];

fn digest(g: &mut Grammar, algorithm: Ty) -> Ty {
    const BYTES: &[(&str, i64)] =
        &[("md5", 16), ("sha", 20), ("sha224", 28), ("sha256", 32), ("sha384", 48), ("sha512", 64)];
    let name = conversions::name(g, algorithm);
    of_bytes(g, BYTES.iter().find(|(known, _)| Some(*known) == name.as_deref()).map(|&(_, bytes)| bytes))
}

fn of_bytes(g: &mut Grammar, count: Option<i64>) -> Ty {
    let Some(count) = count.and_then(|count| u16::try_from(count).ok()) else { return Ty::BINARY };
    let bits = g.bits(&[], u64::from(count) * 8, 0);
    g.leaf(Head::Bits(bits))
}
