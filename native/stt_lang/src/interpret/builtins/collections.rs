//! Tuples, lists and maps.

use std::collections::BTreeMap;

use super::Kind::{self, Any, Compared, Int, Key, List, Map, Tuple};
use super::{Builtin, badarg, builtin, count, list};
use crate::interpret::order::{Equality, equal};
use crate::interpret::{Outcome, Stop, Value};

/// The widest tuple that is made from a size alone.
const TUPLE_SIZE: i64 = 256;
/// The most keys that a map keeps in order.
const SMALL_MAP: usize = 32;

const KEYED: &[Kind] = &[Compared, Int, Compared];

pub const ALL: &[Builtin] = &[
    builtin("element", &[Int, Any], |a| Ok(a[1].elements()[position(&a[0], &a[1])?].clone())),
    builtin("setelement", &[Int, Any, Any], |a| {
        let (at, mut elements) = (position(&a[0], &a[1])?, a[1].elements().to_vec());
        elements[at] = a[2].clone();
        Ok(Value::tuple(elements))
    }),
    builtin("tuple_size", &[Tuple], |a| count(a[0].elements().len())),
    builtin("size", &[Any], |a| count(if Tuple.check(&a[0])? { a[0].elements().len() } else { bytes(&a[0])? })),
    builtin("tuple_to_list", &[Tuple], |a| list(a[0].elements().to_vec())),
    builtin("list_to_tuple", &[List], |a| Ok(Value::tuple(a[0].cells().0))),
    builtin("append_element", &[Tuple, Any], |a| Ok(Value::tuple(a[0].elements().iter().chain(&a[1..]).cloned()))),
    builtin("make_tuple", &[Int, Any], |a| match a[0].int() {
        ..0 => Err(badarg()),
        size @ 0..=TUPLE_SIZE => Ok(Value::tuple(vec![a[1].clone(); size as usize])),
        _ => Err(Stop::Unmodelled),
    }),
    builtin("hd", &[Any], |a| Ok(cell(&a[0])?[0].clone())),
    builtin("tl", &[Any], |a| Ok(cell(&a[0])?[1].clone())),
    builtin("length", &[List], |a| count(a[0].cells().0.len())),
    builtin("++", &[List, Any], |a| Ok(Value::list(a[0].cells().0, a[1].clone()))),
    builtin("--", &[List, List], subtract),
    builtin("lists:reverse", &[List, Any], |a| {
        Ok(Value::list(a[0].cells().0.into_iter().rev().collect(), a[1].clone()))
    }),
    builtin("lists:member", &[Compared, Compared], |a| {
        Ok(search(&a[1], |element| equal(element, &a[0], Equality::Exact))?.is_some().into())
    }),
    builtin("lists:keyfind", KEYED, |a| Ok(keyfind(a)?.unwrap_or(false.into()))),
    builtin("lists:keymember", KEYED, |a| Ok(keyfind(a)?.is_some().into())),
    builtin("lists:keysearch", KEYED, |a| {
        Ok(keyfind(a)?.map_or(false.into(), |one| Value::constructor("value", [one])))
    }),
    builtin("map_size", &[Map], |a| count(entries(&a[0]).len())),
    builtin("map_get", &[Key, Map], get),
    builtin("maps:get", &[Key, Map], get),
    builtin("is_map_key", &[Key, Map], |a| Ok(get(a).is_ok().into())),
    builtin("maps:is_key", &[Key, Map], |a| Ok(get(a).is_ok().into())),
    builtin("maps:find", &[Key, Map], |a| {
        Ok(get(a).map_or(Value::atom("error"), |one| Value::constructor("ok", [one])))
    }),
    builtin("maps:put", &[Key, Any, Map], put),
    builtin("maps:update", &[Key, Any, Map], |a| get(&[a[0].clone(), a[2].clone()]).and_then(|_| put(a))),
    builtin("maps:remove", &[Key, Map], |a| Ok(without(a))),
    builtin("maps:take", &[Key, Map], |a| {
        Ok(get(a).map_or(Value::atom("error"), |one| Value::tuple([one, without(a)])))
    }),
    builtin("maps:merge", &[Map, Map], |a| Ok(Value::map(entries(&a[0]).into_iter().chain(entries(&a[1]))))),
    builtin("maps:keys", &[Map], |a| list(in_order(&a[0])?.into_keys())),
    builtin("maps:values", &[Map], |a| list(in_order(&a[0])?.into_values())),
    builtin("maps:from_list", &[List], from_list),
    builtin("maps:from_keys", &[List, Any], |a| {
        Key.check(&a[0])?;
        Ok(Value::map(a[0].cells().0.into_iter().map(|key| (key, a[1].clone()))))
    }),
    builtin("erts_internal:map_next", &[Any, Compared, Any], map_next),
];

/// The offset of a tuple's element.
fn position(index: &Value, tuple: &Value) -> Result<usize, Stop> {
    match (index.int(), tuple) {
        (index @ 1..=TUPLE_SIZE, Value::Unknown(unknown)) => {
            Err(unknown.needed([0, 1].map(|more| Value::tuple(vec![Value::OPEN; index as usize + more]))))
        }
        (index @ 1.., _) if Tuple.check(tuple)? && index as usize <= tuple.elements().len() => Ok(index as usize - 1),
        _ => Err(badarg()),
    }
}

fn bytes(binary: &Value) -> Result<usize, Stop> {
    if Kind::Binary.check(binary)? { Ok(binary.octets().len()) } else { Err(badarg()) }
}

fn cell(list: &Value) -> Result<&[Value; 2], Stop> {
    match list {
        Value::Cons(cell) => Ok(cell),
        Value::Unknown(unknown) => Err(unknown.needed([Value::list(vec![Value::OPEN], Value::OPEN)])),
        _ => Err(badarg()),
    }
}

fn subtract(args: &[Value]) -> Outcome {
    args.iter().try_for_each(|list| Key.check(list).map(drop))?;
    let mut left = args[0].cells().0;
    for unwanted in args[1].cells().0 {
        if let Some(at) = left.iter().position(|element| *element == unwanted) {
            left.remove(at);
        }
    }
    list(left)
}

/// A search that succeeds does not look at the list's end.
fn search(list: &Value, is_wanted: impl Fn(&Value) -> Result<bool, Stop>) -> Result<Option<Value>, Stop> {
    let (elements, tail) = list.cells();
    for element in elements {
        if is_wanted(&element)? {
            return Ok(Some(element));
        }
    }
    if List.check(tail)? { Ok(None) } else { Err(badarg()) }
}

fn keyfind(args: &[Value]) -> Result<Option<Value>, Stop> {
    let index = match args[1].int() {
        ..1 => return Err(badarg()),
        index @ 1..=TUPLE_SIZE => index as usize,
        _ => return Err(Stop::Unmodelled),
    };
    search(&args[2], |element| match (element, element.elements().get(index - 1)) {
        (Value::Unknown(unknown), _) => Err(unknown.needed([Value::tuple(vec![Value::OPEN; index.max(2)])])),
        (_, Some(key)) => equal(key, &args[0], Equality::Numeric),
        (_, None) => Ok(false),
    })
}

fn entries(map: &Value) -> BTreeMap<Value, Value> {
    if let Value::Map(entries) = map { BTreeMap::clone(entries) } else { BTreeMap::new() }
}

/// The order of atom keys is not defined.
fn in_order(map: &Value) -> Result<BTreeMap<Value, Value>, Stop> {
    let entries = entries(map);
    let is_plain = |key: &Value| matches!(key, Value::Int(_) | Value::Bytes(_));
    let is_defined = entries.len() < 2 || (entries.len() <= SMALL_MAP && entries.keys().all(is_plain));
    if is_defined { Ok(entries) } else { Err(Stop::Unmodelled) }
}

fn get(args: &[Value]) -> Outcome {
    let found = if let Value::Map(entries) = &args[1] { entries.get(&args[0]) } else { None };
    found.cloned().ok_or_else(|| Stop::error("badkey"))
}

fn put(args: &[Value]) -> Outcome {
    Ok(Value::map(entries(&args[2]).into_iter().chain([(args[0].clone(), args[1].clone())])))
}

fn without(args: &[Value]) -> Value {
    Value::map(entries(&args[1]).into_iter().filter(|(key, _)| *key != args[0]))
}

fn from_list(args: &[Value]) -> Outcome {
    let entry = |pair: Value| match (&pair, pair.elements()) {
        (Value::Unknown(unknown), _) => Err(unknown.needed([Value::tuple([Value::OPEN, Value::OPEN])])),
        (_, [key, value]) => Key.check(key).map(|_| (key.clone(), value.clone())),
        _ => Err(badarg()),
    };
    Ok(Value::map(args[0].cells().0.into_iter().map(entry).collect::<Result<Vec<_>, _>>()?))
}

/// What the iterators and `to_list/1` of `maps` are made of.
fn map_next(args: &[Value]) -> Outcome {
    let Value::Map(_) = args[1] else { return Err(Stop::Unmodelled) };
    let entries = in_order(&args[1])?.into_iter();
    match (&args[0], &args[2]) {
        (Value::Int(0), Value::Nil) => list(entries.map(|(key, value)| Value::tuple([key, value]))),
        (Value::Int(0), mode) if mode.is_atom("iterator") => {
            Ok(entries.rev().fold(Value::atom("none"), |next, (key, value)| Value::tuple([key, value, next])))
        }
        _ => Err(Stop::Unmodelled),
    }
}
