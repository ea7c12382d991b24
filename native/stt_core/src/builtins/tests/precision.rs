//! A model that gives `?` is sound, so these pin what the models must know.

use super::generate::Generator;
use super::value::Value;
use crate::builtins::{Builtin, Reason, find, notation};
use crate::grammar::{Grammar, Printer, Ty};

fn builtin(path: &str, arity: usize) -> &'static Builtin {
    let (module, name) = path.split_once("::").unwrap_or(("erlang", path));
    find(module, name, arity).expect("a model")
}

fn show(g: &Grammar, ty: Ty) -> String {
    Printer::new(g, &[], Some(6)).show(ty)
}

fn applied(g: &mut Grammar, path: &str, args: &[Ty]) -> String {
    let outcome = match builtin(path, args.len()).apply(g, args) {
        Ok(result) => show(g, result),
        Err(rejection) => match rejection.reason {
            Reason::Expected(ty) => format!("{}: {} is not {}", rejection.code.name(), rejection.argument, show(g, ty)),
            Reason::NoKey(key) => format!("{}: the map has no key {}", rejection.code.name(), show(g, key)),
            Reason::Text(text) => format!("{}: {text}", rejection.code.name()),
        },
    };
    format!("{path}({}) -> {outcome}\n", shown(g, args))
}

fn refined(g: &mut Grammar, path: &str, args: &[Ty], result: Ty) -> String {
    let mut after = args.to_vec();
    let outcome =
        if builtin(path, args.len()).refine(g, &mut after, result) { shown(g, &after) } else { "never".into() };
    format!("{path}({}) gives {} <- {outcome}\n", shown(g, args), show(g, result))
}

fn shown(g: &Grammar, args: &[Ty]) -> String {
    args.iter().map(|&ty| show(g, ty)).collect::<Vec<_>>().join(", ")
}

#[test]
fn what_the_models_know() {
    let g = &mut Grammar::default();
    let [zero, one, two, three] = [0, 1, 2, 3].map(|value| g.int(value));
    let [a, b] = ["a", "b"].map(|name| g.atom(name));
    let (pair, triple) = (g.tuple(&[a, one]), g.tuple(&[b, one, two]));
    let (either, table) = (g.union(pair, triple), g.list(&[pair, triple], Ty::NIL));
    let (only_a, a_and_b, improper) = (g.list(&[a], Ty::NIL), g.list(&[a, b], Ty::NIL), g.cons(Ty::BINARY, Ty::BINARY));
    let (map, other_map) = (g.map(vec![(a, one), (b, two)], Ty::ABSENT), g.map(vec![(b, three)], Ty::ABSENT));
    let [two_terms, decimal, float] =
        ["~p ~tp~n", "~d", "~.2f"].map(|text| Generator(0).around(g, &Value::string(text), 0));
    let (atoms, pairs) = (g.list_of(Ty::ATOM), g.list(&[pair], Ty::NIL));
    let forward: &[(&str, &[Ty])] = &[
        ("+", &[Ty::NATURAL, one]),
        ("+", &[Ty::ANY, Ty::FLOAT]),
        ("*", &[a, one]),
        ("div", &[Ty::ANY, zero]),
        ("rem", &[Ty::NATURAL, three]),
        ("band", &[Ty::ANY, three]),
        ("==", &[one, Ty::FLOAT]),
        ("=:=", &[one, Ty::FLOAT]),
        ("=:=", &[Ty::FLOAT, Ty::FLOAT]),
        ("<", &[Ty::NUMBER, a]),
        ("and", &[Ty::FALSE, Ty::ANY]),
        ("is_record", &[pair, a, two]),
        ("element", &[three, either]),
        ("element", &[three, pair]),
        ("setelement", &[one, pair, b]),
        ("length", &[a_and_b]),
        ("length", &[improper]),
        ("iolist_to_binary", &[improper]),
        ("iolist_to_binary", &[only_a]),
        ("make_fun", &[a, b, one]),
        ("list_to_integer", &[decimal]),
        ("lists::reverse", &[a_and_b]),
        ("lists::keyfind", &[b, one, table]),
        ("lists::keyfind", &[Ty::ANY, three, table]),
        ("lists::member", &[one, atoms]),
        ("maps::get", &[a, other_map]),
        ("maps::get", &[a, Ty::LIST]),
        ("maps::merge", &[map, other_map]),
        ("maps::without", &[only_a, map]),
        ("maps::with", &[only_a, map]),
        ("maps::from_list", &[pairs]),
        ("maps::to_list", &[other_map]),
        ("io::format", &[two_terms, a_and_b]),
        ("io::format", &[two_terms, only_a]),
        ("io::format", &[decimal, only_a]),
        ("io_lib::format", &[float, only_a]),
    ];
    let backward: &[(&str, &[Ty], Ty)] = &[
        ("+", &[Ty::ANY; 2], Ty::ANY),
        ("+", &[Ty::ANY; 2], Ty::ATOM),
        (">", &[Ty::INT, zero], Ty::TRUE),
        (">", &[Ty::NATURAL, zero], Ty::FALSE),
        ("==", &[Ty::ANY, zero], Ty::TRUE),
        ("=:=", &[Ty::NATURAL, zero], Ty::FALSE),
        ("is_record", &[either, a, two], Ty::FALSE),
        ("is_function", &[Ty::ANY, two], Ty::TRUE),
        ("or", &[Ty::ANY; 2], Ty::FALSE),
        ("tuple_size", &[Ty::ANY], two),
        ("element", &[one, either], b),
        ("setelement", &[two, Ty::ANY, Ty::ANY], pair),
        ("length", &[Ty::ANY], two),
        ("hd", &[Ty::ANY], a),
        ("++", &[Ty::ANY; 2], atoms),
        ("lists::reverse", &[Ty::ANY], a_and_b),
        ("map_get", &[a, Ty::ANY], one),
        ("io::format", &[float, Ty::ANY], Ty::ANY),
    ];
    let mut text: String = forward.iter().map(|(path, args)| applied(g, path, args)).collect();
    text.extend(backward.iter().map(|(path, args, result)| refined(g, path, args, *result)));
    insta::assert_snapshot!(text);
}

#[test]
fn options_and_items_choose_the_result() {
    let g = &mut Grammar::default();
    let mut list = |elements: &[&str]| {
        let elements: Vec<Ty> = elements.iter().map(|text| notation::read(g, text)).collect();
        g.list(&elements, Ty::NIL)
    };
    let (silent, first) = (list(&["{capture, none}"]), list(&["global", "{capture, first, binary}"]));
    let (unsure, as_binary, named) = (list(&["_"]), list(&["{return, binary}"]), list(&["public", "named_table"]));
    let (pairs, updates, items) = (list(&["{a, _}", "{b, _}"]), list(&["tuple()"]), list(&["memory", "links"]));
    let [trap_exit, name, sha, a] = ["trap_exit", "registered_name", "sha", "a"].map(|name| g.atom(name));
    let [one, three] = [1, 3].map(|value| g.int(value));
    let calls: &[(&str, &[Ty])] = &[
        ("re::run", &[Ty::ANY; 2]),
        ("re::run", &[Ty::ANY, Ty::ANY, silent]),
        ("re::run", &[Ty::ANY, Ty::ANY, first]),
        ("re::run", &[Ty::ANY, Ty::ANY, unsure]),
        ("re::split", &[Ty::ANY, Ty::BINARY, as_binary]),
        ("ets::new", &[a, named]),
        ("ets::new", &[a, Ty::NIL]),
        ("ets::update_counter", &[a, a, one]),
        ("ets::update_counter", &[a, a, updates]),
        ("process_flag", &[trap_exit, Ty::TRUE]),
        ("process_flag", &[trap_exit, a]),
        ("process_info", &[Ty::PID, name]),
        ("process_info", &[Ty::PID, items]),
        ("process_info", &[Ty::PID, Ty::ATOM]),
        ("crypto::hash", &[sha, Ty::ANY]),
        ("lists::sort", &[pairs]),
        ("lists::usort", &[pairs]),
        ("lists::keysort", &[three, pairs]),
    ];
    insta::assert_snapshot!(calls.iter().map(|(path, args)| applied(g, path, args)).collect::<String>());
}
