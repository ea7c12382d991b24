//! Binaries and iolists.

use super::kinds::*;
use super::{Applied, Builtin, computes, conversions, gives, narrow, reject};
use crate::Code;
use crate::grammar::{Bits, Grammar, Head, Range, Ty, Tys};

pub const MODELS: &[Builtin] = &[
    computes("bit_size", &[bitstring], |g, a| Ok(sizes(g, a[0], |bits| bits))).back(|g, a, result| {
        if let Some(size) = g.as_int(result).and_then(|size| u64::try_from(size).ok()) {
            let bits = g.bits(&[], size, 0);
            let sized = g.leaf(Head::Bits(bits));
            narrow(g, &mut a[0], sized);
        }
    }),
    computes("byte_size", &[bitstring], |g, a| Ok(sizes(g, a[0], |bits| (bits + 7) / 8))),
    gives("iolist_size", &[iodata], natural),
    computes("iolist_to_binary", &[iodata], flatten),
    computes("list_to_binary", &[iolist], flatten),
    computes("binary:list_to_bin", &[iolist], flatten),
    gives("iolist_to_iovec", &[iodata], binaries),
    gives("list_to_bitstring", &[bitstring_list], bitstring),
    gives("bitstring_to_list", &[bitstring], list),
    computes("binary_to_list", &[binary], to_list),
    gives("binary_to_list", &[bitstring, positive, positive], bytes),
    gives("binary_part", &[bitstring, pair], binary),
    gives("binary_part", &[bitstring, natural, int], binary),
    gives("binary:part", &[bitstring, pair], binary),
    gives("binary:part", &[bitstring, natural, int], binary),
    gives("split_binary", &[bitstring, natural], |g| g.tuple(&[Ty::BINARY, Ty::BITSTRING])),
    computes("binary:at", &[bitstring, natural], at),
    gives("binary:first", &[bitstring], byte),
    gives("binary:last", &[bitstring], byte),
    gives("binary:copy", &[bitstring], bitstring),
    gives("binary:copy", &[bitstring, natural], bitstring),
    // For an empty subject these never look at their pattern, so even a string may do.
    gives("binary:split", &[bitstring, any], |g| {
        let second = g.list(&[Ty::BINARY], Ty::NIL);
        let rest = g.union(Ty::NIL, second);
        g.cons(Ty::BINARY, rest)
    }),
    gives("binary:split", &[bitstring, any, any], binaries),
    gives("binary:match", &[bitstring, any], matched),
    gives("binary:match", &[bitstring, any, any], matched),
    gives("binary:matches", &[bitstring, any], pairs),
    gives("binary:matches", &[bitstring, any, any], pairs),
    gives("binary:replace", &[bitstring, any, any], binary),
    gives("binary:replace", &[bitstring, any, any, any], binary),
    gives("binary:compile_pattern", &[list_or_binary], tuple),
    gives("binary:bin_to_list", &[bitstring], bytes),
    gives("binary:longest_common_prefix", &[list], natural),
    gives("binary:longest_common_suffix", &[list], natural),
    gives("binary:referenced_byte_size", &[bitstring], natural),
    gives("binary:encode_unsigned", &[natural], nonempty_binary),
    gives("binary:encode_unsigned", &[natural, atom], nonempty_binary),
    gives("binary:decode_unsigned", &[bitstring], natural),
    gives("binary:decode_unsigned", &[bitstring, atom], natural),
    gives("term_to_binary", &[any], nonempty_binary),
    gives("term_to_binary", &[any, list], nonempty_binary),
    gives("binary_to_term", &[bitstring], any),
    gives("binary_to_term", &[bitstring, list], any),
    gives("external_size", &[any], natural),
    gives("md5", &[iodata], |g| g.leaf(Head::Bits(Bits::sized(128, 0)))),
    gives("crc32", &[iodata], natural),
    gives("crc32", &[natural, iodata], natural),
    gives("adler32", &[iodata], natural),
    gives("unicode:characters_to_binary", &[list_or_binary, encoding], |g| converted(g, Ty::BINARY)),
    gives("unicode:characters_to_binary", &[list_or_binary, encoding, encoding], |g| converted(g, Ty::BINARY)),
    gives("unicode:characters_to_list", &[list_or_binary, encoding], |g| {
        let string = string(g);
        converted(g, string)
    }),
];

/// The sizes of its bitstrings, in a `measure` that grows with the number of bits.
pub fn sizes(g: &mut Grammar, ty: Ty, measure: fn(i64) -> i64) -> Ty {
    let productions = g.productions(ty);
    let sizes = productions.iter().filter_map(|production| {
        let Head::Bits(bits) = production.head else { return None };
        let least = measure(bits.size.into());
        Some(g.range(if bits.unit == 0 { Range::exactly(least) } else { Range::from(least) }))
    });
    let sizes: Tys = sizes.collect();
    g.union_all(sizes)
}

/// The bytes of a type that is one binary.
pub fn known_bytes(g: &Grammar, ty: Ty) -> Option<std::rc::Rc<[u8]>> {
    if let Head::Bits(bits) = g.only(ty)?.head { g.exact_bytes(bits) } else { None }
}

fn flatten(g: &mut Grammar, args: &[Ty]) -> Applied {
    if g.is_subset(args[0], Ty::BINARY) {
        return Ok(args[0]);
    }
    let bytes = conversions::known_codes(g, args[0])
        .and_then(|codes| codes.into_iter().map(|code| u8::try_from(code).ok()).collect::<Option<Vec<u8>>>());
    Ok(bytes.map_or(Ty::BINARY, |bytes| g.binary(&bytes)))
}

fn to_list(g: &mut Grammar, args: &[Ty]) -> Applied {
    let Some(known) = known_bytes(g, args[0]) else { return Ok(bytes(g)) };
    Ok(g.string(&known.iter().copied().map(char::from).collect::<String>()))
}

fn at(g: &mut Grammar, args: &[Ty]) -> Applied {
    let sizes = sizes(g, args[0], |bits| (bits + 7) / 8);
    match g.int_hull(args[1]).zip(g.int_hull(sizes)) {
        Some((position, size)) if position.low >= size.high && size.high < i64::MAX => {
            reject(Code::Badarg, 0, format!("the binary has no byte at position {}", position.low))
        }
        _ => Ok(byte(g)),
    }
}

fn matched(g: &mut Grammar) -> Ty {
    let (part, nomatch) = (g.tuple(&[Ty::NATURAL; 2]), g.atom("nomatch"));
    g.union(part, nomatch)
}

fn converted(g: &mut Grammar, text: Ty) -> Ty {
    let failures = ["error", "incomplete"].map(|tag| g.tagged(tag, &[Ty::ANY; 2]));
    g.union_all([text, failures[0], failures[1]])
}
