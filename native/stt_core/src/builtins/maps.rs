//! Maps. Nothing is assumed of the order of their keys.

use super::kinds::*;
use super::{Applied, Builtin, Reason, Rejection, boolean_of, computes, lists, narrow, truth, tuples};
use crate::grammar::{Grammar, Range, Ty, Tys};
use crate::{Code, limits};

pub const MODELS: &[Builtin] = &[
    computes("map_get", &[any, map], |g, a| get(g, a[0], a[1], 1)).back(holding),
    computes("maps:get", &[any, map], |g, a| get(g, a[0], a[1], 1)).back(holding),
    computes("maps:get", &[any, map, any], |g, a| Ok(look_up(g, a, a[2], |_, value| value))),
    computes("is_map_key", &[any, map], is_key).back(narrow_is_key),
    computes("maps:is_key", &[any, map], is_key).back(narrow_is_key),
    computes("maps:find", &[any, map], |g, a| {
        let error = g.atom("error");
        Ok(look_up(g, a, error, |g, value| g.tagged("ok", &[value])))
    })
    .back(before_find),
    computes("maps:take", &[any, map], |g, a| {
        let (error, rest) = (g.atom("error"), g.map_put(a[1], a[0], Ty::ABSENT));
        Ok(look_up(g, a, error, |g, value| g.tuple(&[value, rest])))
    }),
    computes("maps:put", &[any, any, map], |g, a| Ok(g.map_put(a[2], a[0], a[1]))).back(before_put),
    computes("maps:update", &[any, any, map], |g, a| get(g, a[0], a[2], 2).map(|_| g.map_put(a[2], a[0], a[1]))).back(
        |g, a, result| {
            before_put(g, a, result);
            let with_key = g.map_with(a[0], Ty::ANY);
            narrow(g, &mut a[2], with_key);
        },
    ),
    computes("maps:remove", &[any, map], |g, a| Ok(g.map_put(a[1], a[0], Ty::ABSENT))),
    computes("maps:merge", &[map, map], merge),
    computes("map_size", &[map], |g, a| {
        let sizes = sizes(g, a[0]);
        Ok(g.range(sizes))
    })
    .back(|g, a, result| {
        if g.as_int(result) == Some(0) {
            let empty = empty(g);
            narrow(g, &mut a[0], empty);
        }
    }),
    computes("maps:keys", &[map], |g, a| Ok(listed(g, a[0], |_, key, _| key))),
    computes("maps:values", &[map], |g, a| Ok(listed(g, a[0], |_, _, value| value))),
    // From OTP 26 it takes an iterator too.
    computes("maps:to_list", &[any], to_list),
    computes("maps:from_list", &[pairs], |g, a| {
        let (empty, first, second) = (empty(g), g.int(1), g.int(2));
        Ok(put_all(g, empty, a[0], |g, pair| (tuples::element(g, first, pair), tuples::element(g, second, pair))))
    }),
    computes("maps:from_keys", &[list, any], |g, a| {
        let empty = empty(g);
        Ok(put_all(g, empty, a[0], |_, key| (key, a[1])))
    }),
    computes("maps:without", &[list, map], |g, a| Ok(put_all(g, a[1], a[0], |_, key| (key, Ty::ABSENT)))),
    computes("maps:with", &[list, map], with),
];

fn empty(g: &mut Grammar) -> Ty {
    g.map(Vec::new(), Ty::ABSENT)
}

fn get(g: &mut Grammar, key: Ty, maps: Ty, argument: usize) -> Applied {
    let field = g.map_get(maps, key);
    match g.present(field) {
        Ty::EMPTY => Err(Rejection { code: Code::Badkey, argument, reason: Reason::NoKey(key) }),
        value => Ok(value),
    }
}

/// For a key and a map: `on_hit` of the value, or `on_miss`.
fn look_up(g: &mut Grammar, args: &[Ty], on_miss: Ty, on_hit: impl FnOnce(&mut Grammar, Ty) -> Ty) -> Ty {
    let field = g.map_get(args[1], args[0]);
    let value = g.present(field);
    let hit = on_hit(g, value);
    if g.may_be_absent(field) { g.union(hit, on_miss) } else { hit }
}

/// Narrows a key and a map to those where the map holds one of `field` under the key.
fn holding(g: &mut Grammar, args: &mut [Ty], field: Ty) {
    let maps = g.map_with(args[0], field);
    narrow(g, &mut args[1], maps);
}

fn is_key(g: &mut Grammar, args: &[Ty]) -> Applied {
    let field = g.map_get(args[1], args[0]);
    Ok(boolean_of(g.present(field) != Ty::EMPTY, g.may_be_absent(field)))
}

fn narrow_is_key(g: &mut Grammar, args: &mut [Ty], result: Ty) {
    if let Some(is_present) = truth(g, result) {
        holding(g, args, if is_present { Ty::ANY } else { Ty::ABSENT });
    }
}

fn before_find(g: &mut Grammar, args: &mut [Ty], result: Ty) {
    let (error, hit, second) = (g.atom("error"), g.tagged("ok", &[Ty::ANY]), g.int(2));
    let hits = g.meet(result, hit);
    let value = tuples::element(g, second, hits);
    let field = if g.overlaps(result, error) { g.union(value, Ty::ABSENT) } else { value };
    holding(g, args, field);
}

fn before_put(g: &mut Grammar, args: &mut [Ty], result: Ty) {
    if result != Ty::ANY {
        let (value, before) = (g.map_get(result, args[0]), g.map_put(result, args[0], Ty::ANY_OR_ABSENT));
        narrow(g, &mut args[1], value);
        narrow(g, &mut args[2], before);
    }
}

/// The keys that any alternative names, and what the alternatives hold under those that they do not name.
fn outline(g: &mut Grammar, maps: Ty) -> (Vec<Ty>, Ty) {
    let (mut keys, mut rests) = (Vec::new(), Tys::new());
    for production in g.productions(maps).iter() {
        let (fields, rest) = g.map_parts(production);
        keys.extend(fields.into_iter().map(|(key, _)| key));
        rests.push(rest);
    }
    keys.sort_unstable();
    keys.dedup();
    (keys, g.union_all(rests))
}

fn merge(g: &mut Grammar, args: &[Ty]) -> Applied {
    let overlay = |g: &mut Grammar, under: Ty, over: Ty| {
        let present = g.present(over);
        if g.may_be_absent(over) { g.union(under, present) } else { over }
    };
    let ((mut keys, under), (more_keys, over)) = (outline(g, args[0]), outline(g, args[1]));
    keys.extend(more_keys);
    keys.sort_unstable();
    keys.dedup();
    let fields = keys.into_iter().map(|key| {
        let (under, over) = (g.map_get(args[0], key), g.map_get(args[1], key));
        (key, overlay(g, under, over))
    });
    let (fields, rest) = (fields.collect(), overlay(g, under, over));
    Ok(g.map(fields, rest))
}

fn sizes(g: &mut Grammar, maps: Ty) -> Range {
    let productions = g.productions(maps);
    let sizes = productions.iter().map(|production| {
        let (fields, rest) = g.map_parts(production);
        let low = fields.iter().filter(|&&(_, field)| !g.may_be_absent(field)).count() as i64;
        if rest == Ty::ABSENT { Range { low, high: fields.len() as i64 } } else { Range::from(low) }
    });
    sizes.reduce(Range::hull).unwrap_or(Range::from(0))
}

/// The lists with an `item` for each entry.
fn listed(g: &mut Grammar, maps: Ty, item: fn(&mut Grammar, Ty, Ty) -> Ty) -> Ty {
    let mut items = Tys::new();
    for production in g.productions(maps).iter() {
        let (fields, rest) = g.map_parts(production);
        for (key, field) in fields.into_iter().chain([(Ty::ANY, rest)]) {
            let value = g.present(field);
            items.extend((value != Ty::EMPTY).then(|| item(g, key, value)));
        }
    }
    let (items, sizes) = (g.union_all(items), sizes(g, maps));
    lists::of_length(g, items, sizes)
}

fn to_list(g: &mut Grammar, args: &[Ty]) -> Applied {
    let none = g.atom("none");
    if [Ty::CONS, Ty::TUPLE, none].into_iter().any(|iterator| g.overlaps(args[0], iterator)) {
        return Ok(pairs(g));
    }
    match g.meet(args[0], Ty::MAP) {
        Ty::EMPTY => super::expect(Code::Badmap, 0, Ty::MAP),
        maps => Ok(listed(g, maps, |g, key, value| g.tuple(&[key, value]))),
    }
}

/// Each alternative of a type on its own, unless they are too many for a map to keep apart.
fn alternatives(g: &mut Grammar, ty: Ty) -> Tys {
    let productions = g.productions(ty);
    if productions.len() > limits::MAP_KEYS {
        return Tys::from_elem(ty, 1);
    }
    productions.iter().map(|production| g.build(production.head, &production.kids)).collect()
}

/// The maps after any number of `keys`, perhaps none, are set to `value`.
fn put_some(g: &mut Grammar, maps: Ty, keys: Ty, value: Ty) -> Ty {
    alternatives(g, keys).into_iter().fold(maps, |maps, key| {
        let old = if g.is_singleton(key) { g.map_get(maps, key) } else { Ty::EMPTY };
        let either = g.union(old, value);
        g.map_put(maps, key, either)
    })
}

/// The maps after the `entry` of each element of `list` is put, in order.
fn put_all(g: &mut Grammar, maps: Ty, list: Ty, entry: impl Fn(&mut Grammar, Ty) -> (Ty, Ty)) -> Ty {
    let fixed = g.fixed_list(list).filter(|elements| elements.len() <= limits::MAP_KEYS);
    let is_fixed = fixed.is_some();
    let elements = fixed.unwrap_or_else(|| {
        let elements = g.elements(list);
        alternatives(g, elements).to_vec()
    });
    elements.into_iter().fold(maps, |maps, element| match entry(g, element) {
        (key, value) if is_fixed && g.is_singleton(key) => g.map_put(maps, key, value),
        (keys, value) => put_some(g, maps, keys, value),
    })
}

fn with(g: &mut Grammar, args: &[Ty]) -> Applied {
    let Some(mut keys) = g.fixed_list(args[0]).filter(|keys| keys.iter().all(|&key| g.is_singleton(key))) else {
        return Ok(g.map_put(args[1], Ty::ANY, Ty::ABSENT));
    };
    keys.sort_unstable();
    keys.dedup();
    let fields = keys.into_iter().map(|key| (key, g.map_get(args[1], key))).collect();
    Ok(g.map(fields, Ty::ABSENT))
}
