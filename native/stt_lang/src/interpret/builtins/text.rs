//! Binaries, and conversions to and from text.

use super::Kind::{Atom, Binary, Float, Int, Key, Text};
use super::{Builtin, badarg, builtin, count, list};
use crate::interpret::{Outcome, Stop, Value};

/// The most characters of an atom.
const ATOM_LENGTH: usize = 255;
/// The longest binary that is made from a count alone.
const COPIED_BYTES: usize = 4_096;
const RESERVED_WORDS: &str = "after and andalso band begin bnot bor bsl bsr bxor case catch cond div end fun if let not \
                              of or orelse receive rem try when xor";

pub const ALL: &[Builtin] = &[
    builtin("byte_size", &[Binary], |a| count(a[0].octets().len())),
    builtin("bit_size", &[Binary], |a| count(a[0].octets().len() * 8)),
    builtin("binary_to_list", &[Binary], |a| list(a[0].octets().iter().map(|&byte| Value::Int(byte.into())))),
    builtin("binary_part", &[Binary, Int, Int], part),
    builtin("binary:part", &[Binary, Int, Int], part),
    builtin("binary:at", &[Binary, Int], |a| {
        byte(usize::try_from(a[1].int()).ok().and_then(|at| a[0].octets().get(at)))
    }),
    builtin("binary:first", &[Binary], |a| byte(a[0].octets().first())),
    builtin("binary:last", &[Binary], |a| byte(a[0].octets().last())),
    builtin("binary:copy", &[Binary], |a| Ok(a[0].clone())),
    builtin("binary:copy", &[Binary, Int], |a| match usize::try_from(a[1].int()).map_err(|_| badarg())? {
        times if times.saturating_mul(a[0].octets().len().max(1)) > COPIED_BYTES => Err(Stop::Unmodelled),
        times => Ok(Value::bytes(&a[0].octets().repeat(times))),
    }),
    builtin("binary:match", &[Binary, Key], |a| {
        Ok(matches(a)?.into_iter().next().map_or(Value::atom("nomatch"), span))
    }),
    builtin("binary:matches", &[Binary, Key], |a| list(matches(a)?.into_iter().map(span))),
    builtin("binary:split", &[Binary, Key], |a| split(a, &[])),
    builtin("binary:split", &[Binary, Key, Key], |a| match a[2].cells() {
        (options, Value::Nil) => split(a, &options),
        _ => Err(Stop::Unmodelled),
    }),
    builtin("iolist_to_binary", &[Text], |a| Ok(Value::bytes(&iodata(&a[0])?))),
    builtin("iolist_size", &[Text], |a| count(iodata(&a[0])?.len())),
    builtin("list_to_binary", &[Text], |a| match a[0] {
        Value::Bytes(_) => Err(badarg()),
        _ => Ok(Value::bytes(&iodata(&a[0])?)),
    }),
    builtin("atom_to_list", &[Atom], |a| Ok(Value::string(a[0].name()))),
    builtin("atom_to_binary", &[Atom], |a| Ok(Value::bytes(a[0].name().as_bytes()))),
    builtin("atom_to_binary", &[Atom, Atom], |a| in_utf8(&a[1]).map(|()| Value::bytes(a[0].name().as_bytes()))),
    builtin("list_to_atom", &[Text], |a| atom(&string(&a[0])?)),
    builtin("binary_to_atom", &[Binary], |a| atom(utf8(&a[0])?)),
    builtin("binary_to_atom", &[Binary, Atom], |a| in_utf8(&a[1]).and_then(|()| atom(utf8(&a[0])?))),
    builtin("list_to_existing_atom", &[Text], |a| string(&a[0]).and(Err(Stop::Unmodelled))),
    builtin("binary_to_existing_atom", &[Binary], |_| Err(Stop::Unmodelled)),
    builtin("binary_to_existing_atom", &[Binary, Atom], |_| Err(Stop::Unmodelled)),
    builtin("integer_to_list", &[Int], |a| Ok(Value::string(&digits(a[0].int(), 10)?))),
    builtin("integer_to_list", &[Int, Int], |a| Ok(Value::string(&digits(a[0].int(), a[1].int())?))),
    builtin("integer_to_binary", &[Int], |a| Ok(Value::bytes(digits(a[0].int(), 10)?.as_bytes()))),
    builtin("integer_to_binary", &[Int, Int], |a| Ok(Value::bytes(digits(a[0].int(), a[1].int())?.as_bytes()))),
    builtin("list_to_integer", &[Text], |a| number(&string(&a[0])?, 10)),
    builtin("list_to_integer", &[Text, Int], |a| number(&string(&a[0])?, a[1].int())),
    builtin("binary_to_integer", &[Binary], |a| number(utf8(&a[0])?, 10)),
    builtin("binary_to_integer", &[Binary, Int], |a| number(utf8(&a[0])?, a[1].int())),
    builtin("list_to_float", &[Text], |a| string(&a[0]).and(Err(Stop::Unmodelled))),
    builtin("binary_to_float", &[Binary], |_| Err(Stop::Unmodelled)),
    builtin("float_to_list", &[Float], |a| Ok(Value::string(&scientific(&a[0])))),
    builtin("float_to_binary", &[Float], |a| Ok(Value::bytes(scientific(&a[0]).as_bytes()))),
    // Its code asks the node which features are on.
    builtin("erl_scan:reserved_word", &[Key], |a| match a[0].name() {
        "maybe" | "else" => Err(Stop::Unmodelled),
        name => Ok(RESERVED_WORDS.split(' ').any(|word| word == name).into()),
    }),
    builtin("unicode:characters_to_list", &[Text, Atom], |a| Ok(Value::string(&chardata(a)?))),
    builtin("unicode:characters_to_binary", &[Text, Atom], |a| Ok(Value::bytes(chardata(a)?.as_bytes()))),
];

fn byte(found: Option<&u8>) -> Outcome {
    found.map(|&byte| Value::Int(byte.into())).ok_or_else(badarg)
}

fn part(args: &[Value]) -> Outcome {
    let (start, end) = (args[1].int(), args[1].int().saturating_add(args[2].int()));
    let range = usize::try_from(start.min(end)).map_err(|_| badarg())?..start.max(end) as usize;
    args[0].octets().get(range).map(Value::bytes).ok_or_else(badarg)
}

fn span(found: std::ops::Range<usize>) -> Value {
    Value::tuple([found.start, found.len()].map(|number| Value::Int(number as i64)))
}

/// Where the pattern or patterns occur: from the left, and the longest at each place.
fn matches(args: &[Value]) -> Result<Vec<std::ops::Range<usize>>, Stop> {
    let patterns = match args[1].cells() {
        // An empty subject is answered before the pattern is checked, in some releases.
        _ if args[0].octets().is_empty() && args[1].octets().is_empty() => return Err(Stop::Unmodelled),
        (patterns, Value::Nil) => patterns,
        (_, Value::Tuple(_)) => return Err(Stop::Unmodelled),
        _ => vec![args[1].clone()],
    };
    if patterns.is_empty() || patterns.iter().any(|pattern| pattern.octets().is_empty()) {
        return Err(badarg());
    }
    let (subject, mut found, mut at) = (args[0].octets(), Vec::new(), 0);
    while at < subject.len() {
        let here = patterns.iter().map(Value::octets).filter(|pattern| subject[at..].starts_with(pattern));
        let length = here.map(<[u8]>::len).max();
        found.extend(length.map(|length| at..at + length));
        at += length.unwrap_or(1);
    }
    Ok(found)
}

fn split(args: &[Value], options: &[Value]) -> Outcome {
    if !options.iter().all(|option| ["global", "trim", "trim_all"].contains(&option.name())) {
        return Err(Stop::Unmodelled);
    }
    let has = |name| options.iter().any(|option| option.is_atom(name));
    let (subject, mut parts, mut start) = (args[0].octets(), Vec::new(), 0);
    for found in matches(args)?.into_iter().take(if has("global") { usize::MAX } else { 1 }) {
        parts.push(&subject[start..found.start]);
        start = found.end;
    }
    parts.push(&subject[start..]);
    parts.retain(|part| !part.is_empty() || !has("trim_all"));
    while has("trim") && parts.pop_if(|part| part.is_empty()).is_some() {}
    list(parts.into_iter().map(Value::bytes))
}

/// Visits the integers and binaries of nested lists.
fn leaves(data: &Value, visit: &mut dyn FnMut(&Value) -> Result<(), Stop>) -> Result<(), Stop> {
    let (elements, tail) = data.cells();
    for element in &elements {
        if let Value::Int(_) = element { visit(element)? } else { leaves(element, visit)? }
    }
    match tail {
        Value::Nil => Ok(()),
        Value::Bytes(_) => visit(tail),
        _ => Err(badarg()),
    }
}

fn iodata(data: &Value) -> Result<Vec<u8>, Stop> {
    let mut bytes = Vec::new();
    leaves(data, &mut |leaf| {
        match leaf {
            Value::Int(byte) => bytes.push(u8::try_from(*byte).map_err(|_| badarg())?),
            _ => bytes.extend(leaf.octets()),
        }
        Ok(())
    })?;
    Ok(bytes)
}

/// Invalid characters give a result that holds the rest of the data, which is not modelled.
fn chardata(args: &[Value]) -> Result<String, Stop> {
    in_utf8(&args[1])?;
    let mut text = String::new();
    leaves(&args[0], &mut |leaf| {
        match leaf {
            Value::Int(_) => text.push(character(leaf).ok_or(Stop::Unmodelled)?),
            _ => text.push_str(utf8(leaf).map_err(|_| Stop::Unmodelled)?),
        }
        Ok(())
    })?;
    Ok(text)
}

fn in_utf8(encoding: &Value) -> Result<(), Stop> {
    if ["utf8", "unicode"].contains(&encoding.name()) { Ok(()) } else { Err(Stop::Unmodelled) }
}

fn utf8(binary: &Value) -> Result<&str, Stop> {
    std::str::from_utf8(binary.octets()).map_err(|_| badarg())
}

fn character(code: &Value) -> Option<char> {
    if let Value::Int(code) = code { char::from_u32(u32::try_from(*code).ok()?) } else { None }
}

fn string(list: &Value) -> Result<String, Stop> {
    let (codes, Value::Nil) = list.cells() else { return Err(badarg()) };
    codes.iter().map(character).collect::<Option<_>>().ok_or_else(badarg)
}

fn atom(name: &str) -> Outcome {
    if name.chars().count() <= ATOM_LENGTH { Ok(Value::atom(name)) } else { Err(Stop::Unmodelled) }
}

fn digits(value: i64, base: i64) -> Result<String, Stop> {
    let base @ 2..=36 = base as u64 else { return Err(badarg()) };
    let rests = std::iter::successors(Some(value.unsigned_abs()), |rest| Some(rest / base).filter(|&rest| rest > 0));
    let digits = rests.filter_map(|rest| char::from_digit((rest % base) as u32, 36));
    let backwards: String = digits.chain((value < 0).then_some('-')).collect();
    Ok(backwards.to_uppercase().chars().rev().collect())
}

fn number(text: &str, base: i64) -> Outcome {
    use std::num::IntErrorKind::{NegOverflow, PosOverflow};
    let 2..=36 = base else { return Err(badarg()) };
    match i64::from_str_radix(text, base as u32) {
        Ok(value) => Ok(Value::Int(value)),
        // Some releases look only at the low byte of a character.
        Err(error) if matches!(error.kind(), PosOverflow | NegOverflow) || !text.is_ascii() => Err(Stop::Unmodelled),
        Err(_) => Err(badarg()),
    }
}

/// As C's `%.20e`.
fn scientific(number: &Value) -> String {
    let text = format!("{:.20e}", if let Value::Float(value) = number { value.get() } else { 0.0 });
    let (mantissa, exponent) = text.split_once('e').unwrap_or_default();
    format!("{mantissa}e{:+03}", exponent.parse::<i32>().unwrap_or_default())
}
