//! The built-in functions that the interpreter knows. Each does exactly what the BEAM's does, or is unmodelled.

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::mem::discriminant;

use super::Value::{Atom, Bytes, Closure, Cons, Int, Map, Nil, Tuple};
use super::{Outcome, Stop, Value};

pub(super) fn call(module: &str, name: &str, args: &[Value]) -> Outcome {
    match module {
        "erlang" => operator(name, args).or_else(|| test(name, args)).unwrap_or_else(|| erlang(name, args)),
        "lists" => lists(name, args),
        "maps" => maps(name, args),
        _ => Err(Stop::Unmodelled),
    }
}

fn badarg() -> Stop {
    Stop::error("badarg")
}

fn proper(list: &Value) -> Result<Vec<Value>, Stop> {
    let (elements, tail) = list.cells();
    if *tail == Nil { Ok(elements) } else { Err(badarg()) }
}

fn boolean(value: &Value) -> Result<bool, Stop> {
    [false, true].into_iter().find(|&truth| *value == truth.into()).ok_or_else(badarg)
}

/// Erlang's order of terms, but for two funs and two different maps.
fn compare(a: &Value, b: &Value) -> Result<Ordering, Stop> {
    let in_turn = |first: Ordering, a: &[Value], b: &[Value]| {
        a.iter().zip(b).try_fold(first, |order, (a, b)| if order.is_eq() { compare(a, b) } else { Ok(order) })
    };
    match (a, b) {
        _ if discriminant(a) != discriminant(b) => Ok(a.cmp(b)),
        (Tuple(a), Tuple(b)) => in_turn(a.len().cmp(&b.len()), a, b),
        (Cons(a), Cons(b)) => in_turn(Ordering::Equal, &a[..], &b[..]),
        (Closure(..) | Map(_), _) if a != b => Err(Stop::Unmodelled),
        _ => Ok(a.cmp(b)),
    }
}

fn operator(name: &str, args: &[Value]) -> Option<Outcome> {
    let integer = |value: Option<i64>| value.map(Int).ok_or(Stop::Unmodelled);
    Some(match (name, args) {
        ("div" | "rem" | "/", [_, Int(0)]) => Err(Stop::error("badarith")),
        ("+", [Int(a), Int(b)]) => integer(a.checked_add(*b)),
        ("-", [Int(a), Int(b)]) => integer(a.checked_sub(*b)),
        ("*", [Int(a), Int(b)]) => integer(a.checked_mul(*b)),
        ("div", [Int(a), Int(b)]) => integer(a.checked_div(*b)),
        ("rem", [Int(a), Int(b)]) => integer(a.checked_rem(*b)),
        ("band", [Int(a), Int(b)]) => Ok(Int(a & b)),
        ("bor", [Int(a), Int(b)]) => Ok(Int(a | b)),
        ("bxor", [Int(a), Int(b)]) => Ok(Int(a ^ b)),
        ("bsl", [Int(a), Int(b @ 0..=62)]) => integer(a.checked_mul(1 << b)),
        ("bsr", [Int(a), Int(b @ 0..=63)]) => Ok(Int(a >> b)),
        ("/" | "bsl" | "bsr", [Int(_), Int(_)]) => Err(Stop::Unmodelled),
        ("-", [Int(a)]) => integer(a.checked_neg()),
        ("+" | "-" | "*" | "/" | "div" | "rem" | "band" | "bor" | "bxor" | "bsl" | "bsr", [_, _]) | ("-", [_]) => {
            Err(Stop::error("badarith"))
        }
        ("=:=" | "==", [a, b]) => Ok((a == b).into()),
        ("=/=" | "/=", [a, b]) => Ok((a != b).into()),
        ("<", [a, b]) | (">", [b, a]) => compare(a, b).map(|order| order.is_lt().into()),
        ("=<", [a, b]) | (">=", [b, a]) => compare(a, b).map(|order| order.is_le().into()),
        ("not", [value]) => boolean(value).map(|truth| (!truth).into()),
        ("and", [a, b]) => boolean(a).and_then(|a| Ok((a & boolean(b)?).into())),
        ("or", [a, b]) => boolean(a).and_then(|a| Ok((a | boolean(b)?).into())),
        ("++", [front, back]) => proper(front).map(|elements| Value::list(elements, back.clone())),
        _ => return None,
    })
}

fn test(name: &str, args: &[Value]) -> Option<Outcome> {
    let holds = match (name, args) {
        ("is_atom", [value]) => matches!(value, Atom(_)),
        ("is_boolean", [value]) => boolean(value).is_ok(),
        ("is_integer" | "is_number", [value]) => matches!(value, Int(_)),
        ("is_tuple", [value]) => matches!(value, Tuple(_)),
        ("is_map", [value]) => matches!(value, Map(_)),
        ("is_list", [value]) => matches!(value, Nil | Cons(_)),
        ("is_function", [value]) => matches!(value, Closure(..)),
        ("is_binary" | "is_bitstring", [value]) => matches!(value, Bytes(_)),
        ("is_float" | "is_pid" | "is_port" | "is_reference", [_]) => false,
        ("is_record", [value, tag @ Atom(_), Int(size @ 1..)]) => {
            matches!(value, Tuple(elements) if elements.len() as i64 == *size && elements[0] == *tag)
        }
        _ => return None,
    };
    Some(Ok(holds.into()))
}

fn erlang(name: &str, args: &[Value]) -> Outcome {
    let count = |length: usize| Ok(Int(length as i64));
    let is_within = |index: &i64, elements: &[Value]| (1..=elements.len() as i64).contains(index);
    match (name, args) {
        ("throw" | "exit" | "error", [reason]) => Err(Stop::Raised { class: name.into(), reason: reason.clone() }),
        ("hd", [Cons(cell)]) => Ok(cell[0].clone()),
        ("tl", [Cons(cell)]) => Ok(cell[1].clone()),
        ("length", [list]) => count(proper(list)?.len()),
        ("abs", [Int(value)]) => value.checked_abs().map(Int).ok_or(Stop::Unmodelled),
        ("round" | "trunc", [Int(value)]) => Ok(Int(*value)),
        ("min", [a, b]) => Ok(if compare(a, b)?.is_le() { a } else { b }.clone()),
        ("max", [a, b]) => Ok(if compare(a, b)?.is_ge() { a } else { b }.clone()),
        ("element", [Int(index), Tuple(elements)]) if is_within(index, elements) => {
            Ok(elements[*index as usize - 1].clone())
        }
        ("setelement", [Int(index), Tuple(elements), value]) if is_within(index, elements) => {
            let mut elements = elements.to_vec();
            elements[*index as usize - 1] = value.clone();
            Ok(Tuple(elements.into()))
        }
        ("tuple_size" | "size", [Tuple(elements)]) => count(elements.len()),
        ("byte_size" | "size", [Bytes(bytes)]) => count(bytes.len()),
        ("tuple_to_list", [Tuple(elements)]) => Ok(Value::list(elements.to_vec(), Nil)),
        ("list_to_tuple", [list]) => Ok(Tuple(proper(list)?.into())),
        ("atom_to_list", [Atom(name)]) => Ok(Value::string(name)),
        ("atom_to_binary", [Atom(name)]) => Ok(Bytes(name.as_bytes().into())),
        ("integer_to_list", [Int(value)]) => Ok(Value::string(&value.to_string())),
        ("integer_to_binary", [Int(value)]) => Ok(Bytes(value.to_string().as_bytes().into())),
        ("binary_to_list", [Bytes(bytes)]) => {
            Ok(Value::list(bytes.iter().map(|&byte| Int(byte.into())).collect(), Nil))
        }
        ("iolist_to_binary", [data]) | ("list_to_binary", [data @ (Nil | Cons(_))]) => Ok(Bytes(flatten(data)?.into())),
        ("list_to_atom" | "list_to_integer" | "list_to_float" | "list_to_existing_atom", [list]) => {
            let is_text = proper(list)?.iter().all(|element| matches!(element, Int(_)));
            Err(if is_text { Stop::Unmodelled } else { badarg() })
        }
        ("binary_to_atom" | "binary_to_integer" | "binary_to_float", [Bytes(_)]) => Err(Stop::Unmodelled),
        ("map_size", [_]) => maps("size", args),
        ("map_get", [_, _]) => maps("get", args),
        ("is_map_key", [_, _]) => maps("is_key", args),
        ("element", [_, _]) | ("setelement", [_, _, _]) => Err(badarg()),
        ("hd" | "tl" | "abs" | "round" | "trunc" | "tuple_size" | "byte_size" | "size" | "tuple_to_list", [_])
        | ("atom_to_list" | "atom_to_binary" | "integer_to_list" | "integer_to_binary" | "binary_to_list", [_])
        | ("list_to_binary" | "binary_to_atom" | "binary_to_integer" | "binary_to_float", [_]) => Err(badarg()),
        _ => Err(Stop::Unmodelled),
    }
}

fn flatten(data: &Value) -> Result<Vec<u8>, Stop> {
    let (elements, tail) = data.cells();
    let mut bytes = Vec::new();
    for element in &elements {
        match element {
            Int(byte @ 0..=255) => bytes.push(*byte as u8),
            _ => bytes.extend(flatten(element)?),
        }
    }
    match tail {
        Nil => Ok(bytes),
        Bytes(last) => Ok([&bytes, &**last].concat()),
        _ => Err(badarg()),
    }
}

fn lists(name: &str, args: &[Value]) -> Outcome {
    // A search that succeeds does not look at the list's end.
    let search = |list: &Value, is_wanted: &dyn Fn(&Value) -> bool| {
        let (elements, tail) = list.cells();
        let found = elements.into_iter().find(is_wanted);
        if found.is_some() || *tail == Nil { Ok(found) } else { Err(badarg()) }
    };
    match (name, args) {
        ("reverse", [list, tail]) => Ok(Value::list(proper(list)?.into_iter().rev().collect(), tail.clone())),
        ("member", [wanted, list]) => Ok(search(list, &|element| element == wanted)?.is_some().into()),
        ("keyfind" | "keymember", [key, Int(index @ 1..=255), list]) => {
            let found =
                search(list, &|one| matches!(one, Tuple(parts) if parts.get(*index as usize - 1) == Some(key)))?;
            Ok(if name == "keymember" { found.is_some().into() } else { found.unwrap_or(false.into()) })
        }
        _ => Err(Stop::Unmodelled),
    }
}

fn maps(name: &str, args: &[Value]) -> Outcome {
    let entries =
        |value: &Value| if let Map(map) = value { Ok(BTreeMap::clone(map)) } else { Err(Stop::error("badmap")) };
    let missing = || Stop::error("badkey");
    match (name, args) {
        ("size", [map]) => Ok(Int(entries(map)?.len() as i64)),
        ("get", [key, map]) => entries(map)?.remove(key).ok_or_else(missing),
        ("is_key", [key, map]) => Ok(entries(map)?.contains_key(key).into()),
        ("find", [key, map]) => {
            Ok(entries(map)?.remove(key).map_or(Value::atom("error"), |value| Value::constructor("ok", [value])))
        }
        ("put" | "update", [key, value, map]) => {
            let mut map = entries(map)?;
            let is_new = map.insert(key.clone(), value.clone()).is_none();
            if is_new && name == "update" { Err(missing()) } else { Ok(Map(map.into())) }
        }
        ("remove", [key, map]) => {
            Ok(Map(BTreeMap::from_iter(entries(map)?.into_iter().filter(|(held, _)| held != key)).into()))
        }
        ("merge", [a, b]) => Ok(Map(BTreeMap::from_iter(entries(a)?.into_iter().chain(entries(b)?)).into())),
        _ => Err(Stop::Unmodelled),
    }
}
