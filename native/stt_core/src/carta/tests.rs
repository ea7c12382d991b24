use insta::assert_snapshot;
use stt_lang::interpret::{Interpreter, Value};

use super::show::inline;
use super::*;
use crate::tests::{NoLibrary, parse};
use crate::{Inclusion, Query, Stage, emit, success_types};

const LENGTH: &str = "fn Length(l) = case l of | [] -> zero() | [x | xs] -> succ(Length(xs)) end\n";
const CHECK: &str = "fn Check(n) = case n of | succ(succ(succ(foo()))) -> 'ok' end\n";
const ACKERMANN: &str = "fn Ack(a) = case a of | pair(m, n) -> case m of
  | zero() -> succ(n)
  | succ(x) -> case n of
    | zero() -> Ack(pair(x, succ(zero())))
    | succ(y) -> Ack(pair(x, Ack(pair(succ(x), y))))
  end end end\n";
const PAIRS: &str = "fn Pairs(l) = case l of | [] -> [] | [a, b | t] -> [{a, b} | Pairs(t)] end\n";
const FOLD: &str = "fn Fold(f, a, l) = case l of | [] -> a | [h | t] -> Fold(f, apply f with (h, a), t) end
fn Step(x, a) = case a of | sum(n) -> sum(erlang::'+'(n, x)) end\n";

/// The rows of the first function, with the budgets that the check has.
fn rows_with(text: &str, strict: bool, funs: &[super::KnownFun]) -> Vec<String> {
    let mut program = Program::new(&parse(text), &NoLibrary);
    let rows = Automaton { strict, ..Automaton::default() }.accepted_with(&mut program, FnId(0), Ty::ANY, funs);
    let show = |row: &Tys| row.iter().map(|&state| inline(&program.grammar, state)).collect::<Vec<_>>().join("; ");
    rows.iter().map(show).collect()
}

fn rows(text: &str) -> Vec<String> {
    rows_with(text, false, &[])
}

#[test]
fn check_has_the_automaton_of_the_paper() {
    assert_snapshot!(emit(Stage::Carta, &parse(CHECK), &NoLibrary), @r#"
    'Check'/1
      1. patterns
        'Check'/1 («{succ, {succ, {succ, {foo}}}}») -> 'Check'/1.succ.1
        'Check'/1.succ.1 ({succ, «{succ, {succ, {foo}}}»}) -> 'Check'/1.succ.1.succ.1
        'Check'/1.succ.1.succ.1 ({succ, {succ, «{succ, {foo}}»}}) -> 'Check'/1.succ.1.succ.1.succ.1
        'Check'/1.succ.1.succ.1.succ.1 ({succ, {succ, {succ, «{foo}»}}}) -> ε
      2. calls: none
      3. final
        'Check'/1 (q1)
        q1 {succ, q2}
        q2 {succ, q3}
        q3 {succ, {foo}}
    "#);
}

#[test]
fn ackermann_has_the_three_steps_of_the_paper() {
    assert_snapshot!(emit(Stage::Carta, &parse(ACKERMANN), &NoLibrary), @r#"
    'Ack'/1
      1. patterns
        'Ack'/1 («{pair, _, _}») -> 'Ack'/1.pair.1 'Ack'/1.pair.2
        'Ack'/1.pair.1 ({pair, «{zero}», _}) -> ε
        'Ack'/1.pair.2 ({pair, {zero}, «_»}) -> *
        'Ack'/1.pair.1 ({pair, «{succ, _}», _}) -> 'Ack'/1.pair.1.succ.1
        'Ack'/1.pair.2 ({pair, {succ, _}, «{zero}»}) -> ε
        'Ack'/1.pair.1.succ.1 ({pair, {succ, «_»}, {zero}}) -> *
        'Ack'/1.pair.2 ({pair, {succ, _}, «{succ, _}»}) -> 'Ack'/1.pair.2.succ.1
        'Ack'/1.pair.1.succ.1 ({pair, {succ, «_»}, {succ, _}}) -> *
        'Ack'/1.pair.2.succ.1 ({pair, {succ, _}, {succ, «_»}}) -> *
      2. calls
        'Ack'/1.pair.1.succ.1 => 'Ack'/1.pair.1 in ({pair, {succ, _}, {zero}})
        'Ack'/1.pair.1.succ.1 => 'Ack'/1.pair.1.succ.1 in ({pair, {succ, _}, {succ, _}})
        'Ack'/1.pair.2.succ.1 => 'Ack'/1.pair.2 in ({pair, {succ, _}, {succ, _}})
        'Ack'/1.pair.1.succ.1 => 'Ack'/1.pair.1 in ({pair, {succ, _}, {succ, _}})
      3. final
        'Ack'/1 (q1)
        q1 {pair, {zero}, _}
        q1 {pair, q2, q3}
        q2 {succ, q3}
        q3 {zero}
        q3 {succ, q3}
    "#);
}

/// Every tree over `zero`, `succ`, `pair` and the foreign `foo`, by its number of nodes.
fn trees(largest: usize) -> Vec<Value> {
    let mut by_size = vec![Vec::new(), vec![Value::constructor("zero", []), Value::constructor("foo", [])]];
    for size in 2..=largest {
        let mut trees: Vec<_> = by_size[size - 1].iter().map(|n| Value::constructor("succ", [n.clone()])).collect();
        for (left, m) in (1..size).flat_map(|left| by_size[left].iter().map(move |m| (left, m))) {
            trees.extend(by_size[size - 1 - left].iter().map(|n| Value::constructor("pair", [m.clone(), n.clone()])));
        }
        by_size.push(trees);
    }
    by_size.concat()
}

#[test]
fn ackermann_accepts_the_language_of_the_papers_final_automaton() {
    fn fields<'v>(tree: &'v Value, name: &str) -> Option<&'v [Value]> {
        if let Value::Tuple(all) = tree { all.strip_prefix(&[Value::atom(name)]) } else { None }
    }
    fn is_number(tree: &Value) -> bool {
        fields(tree, "zero").is_some() || fields(tree, "succ").is_some_and(|below| is_number(&below[0]))
    }
    let module = parse(ACKERMANN);
    let (mut query, mut accepted) = (Query::new(&module, &NoLibrary), 0);
    for tree in trees(10) {
        let in_figure = fields(&tree, "pair")
            .is_some_and(|pair| fields(&pair[0], "zero").is_some() || is_number(&pair[0]) && is_number(&pair[1]));
        assert_eq!(query.accepts("Ack", std::slice::from_ref(&tree)), Ok(in_figure), "{tree}");
        accepted += usize::from(in_figure);
    }
    assert!(accepted > 100);
}

#[test]
fn ackermann_computes() {
    let number = |n| (0..n).fold(Value::constructor("zero", []), |n, _| Value::constructor("succ", [n]));
    let module = parse(ACKERMANN);
    let result =
        Interpreter::new(&module).map(|mut i| i.run("Ack", &[Value::constructor("pair", [number(2), number(2)])]));
    assert_eq!(result, Ok(Ok(number(7))));
}

#[test]
fn dot_draws_states_and_transitions() {
    assert_snapshot!(emit(Stage::Dot, &parse(LENGTH), &NoLibrary), @r#"
    digraph "m" {
      rankdir=LR;
      "'Length'/1" [style=bold];
      t0 [shape=box, label="(q1)"];
      "'Length'/1" -> t0 [arrowhead=none];
      t0 -> "q1";
      t1 [shape=box, label="[]"];
      "q1" -> t1 [arrowhead=none];
      t2 [shape=box, label="[_ | q1]"];
      "q1" -> t2 [arrowhead=none];
      t2 -> "q1";
    }
    "#);
}

#[test]
fn success_types_are_recursive_and_relate_arguments() {
    let text =
        [LENGTH, CHECK, PAIRS, "fn Never(x) = raise\nfn Same(a, b) = case a, b of | 0, 0 -> 1 | [], [] -> 'a' end"];
    let types = success_types(&parse(&text.concat()), &NoLibrary);
    assert_snapshot!(types.iter().map(|t| format!("{}{}\n", t.function, t.text)).collect::<String>(), @r#"
    Length(list()) -> T, where T = {zero} | {succ, T}
    Check({succ, {succ, {succ, {foo}}}}) -> ok
    Pairs(T) -> list({_, _}), where T = [] | [_, _ | T]
    Never(_) -> none()
    Same(0, 0) -> 1; ([], []) -> a
    "#);
}

#[test]
fn no_list_has_both_an_even_and_an_odd_length() {
    assert_eq!(rows(PAIRS), ["[]", "[_, _ | T], where T = [] | [_, _ | T]"]);
    let odd = "fn Odd(l) = case l of | [_] -> 'true' | [_, _ | t] -> Odd(t) end\n";
    assert_eq!(rows(&format!("fn Both(l) = {{Pairs(l), Odd(l)}}\n{PAIRS}{odd}")), [""; 0]);
    let mutual =
        "fn Even(l) = case l of | [] -> 1 | [_ | t] -> Odd(t) end\nfn Odd(l) = case l of | [_ | t] -> Even(t) end";
    assert_eq!(rows(mutual), rows(PAIRS));
}

#[test]
fn a_known_fun_constrains_the_accumulator() {
    assert_eq!(rows(FOLD), ["_; _; []", "fun((_, _) -> _); _; [_ | list()]"]);
    let known = ["_; _; []", "fun((_, _) -> _); {sum, number()}; [number() | list(number())]"];
    assert_eq!(rows_with(FOLD, false, &[super::KnownFun { parameter: 0, function: FnId(1) }]), known);
    assert_eq!(rows(&format!("fn Sum(a) = Fold(fun Step/2(), a, [1])\n{FOLD}")), ["{sum, number()}"]);
}

#[test]
fn a_call_puts_no_demand_on_its_callee() {
    let text = "fn Id(x) = x\nfn F(x) = {Id(x), case x of | 'a' -> 1 end}";
    assert_eq!(rows(text), ["_"]);
}

#[test]
fn code_that_cannot_return_is_rejected_only_when_strict() {
    let raises = "fn F(x) = case x of | 'a' -> raise | 'b' -> raise end";
    let loops = "fn F(x) = case x of | 'a' -> F('b') | 'b' -> F(x) end";
    for text in [raises, loops] {
        assert_eq!(rows(text), ["a", "b"]);
        assert_eq!(rows_with(text, true, &[]), [""; 0]);
    }
}

#[test]
fn a_clause_that_raises_does_not_accept_what_the_others_reject() {
    for otherwise in ["raise", "Fail(x)", "F(x)"] {
        let text = format!("fn F(x) = case x of | box(l) -> erlang::hd(l) | _ -> {otherwise} end\nfn Fail(x) = raise");
        assert_eq!(rows(&text), ["{box, [_ | _]}"]);
    }
}

#[test]
fn a_recursion_that_rebuilds_its_argument_keeps_its_demands() {
    let text = "fn F(x) = case x of | one(l) -> F(two(l, l)) | two(a, b) -> erlang::hd(a) end";
    assert_eq!(rows(text), ["{one, [_ | _]}", "{two, [_ | _], _}"]);
}

#[test]
fn a_handler_accepts_what_the_body_rejects() {
    assert_eq!(rows("fn F(x) = try erlang::hd(x) of v -> v catch c, r, t -> 1 end"), ["_"]);
    assert_eq!(rows("fn F(x) = try x of v -> erlang::hd(v) catch c, r, t -> fail badarg end"), ["[_ | _]"]);
}

#[test]
fn demands_reach_each_arm_but_not_into_a_try() {
    let demands = |body: &str| {
        let text = format!("fn F(x) = let y = {body} in case y of | 'ok' -> 1 end");
        let mut program = Program::new(&parse(&text), &NoLibrary);
        let demands = Automaton::default().demands(&mut program, FnId(0), Ty::ANY, &[]);
        demands.values.iter().map(|&state| inline(&program.grammar, state)).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(demands("case x of | 1 -> 'ok' | 2 -> 'no' end"), "ok ok ok _ _");
    assert_eq!(demands("try x of v -> v catch c, r, t -> 'ok' end"), "ok _ ok ok _ _");
}

#[test]
fn inclusion_holds_or_has_a_counterexample() {
    let consumers = "fn Number(n) = case n of | zero() -> 0 | succ(m) -> Number(m) end
fn Small(n) = case n of | zero() -> 0 | succ(zero()) -> 1 end
fn Bits(a, b) = {erlang::is_atom(a), erlang::is_atom(b)}
fn Any(p) = case p of | {'true', _} -> 1 | {_, 'true'} -> 1 | {'false', 'false'} -> 0 end
fn Some(p) = case p of | {'true', _} -> 1 | {_, 'true'} -> 1 end";
    let module = parse(&[LENGTH, CHECK, consumers].concat());
    let mut query = Query::new(&module, &NoLibrary);
    let escapes = |tree: &str| Ok(Inclusion::Counterexample(tree.into()));
    assert_eq!(query.inclusion("Length", 1, "Number"), Ok(Inclusion::Holds));
    assert_eq!(query.inclusion("Length", 1, "Check"), escapes("{zero}"));
    assert_eq!(query.inclusion("Length", 1, "Small"), escapes("{succ, {succ, {zero}}}"));
    assert_eq!(query.inclusion("Bits", 2, "Any"), Ok(Inclusion::Holds));
    assert_eq!(query.inclusion("Bits", 2, "Some"), escapes("{false, false}"));
    assert_eq!(query.inclusion("Length", 2, "Any"), Err(crate::NoSuchFunction("Length".into(), 2)));
}

#[test]
fn a_result_that_shrinks_with_each_call_is_followed_only_so_far() {
    let module = parse(LENGTH);
    let five = (0..5).fold(Value::constructor("zero", []), |n, _| Value::constructor("succ", [n]));
    let mut query = Query::new(&module, &NoLibrary);
    let mut accepts =
        |length| query.accepts_giving("Length", &[Value::list(vec![Value::Nil; length], Value::Nil)], &five);
    assert_eq!([accepts(5), accepts(2)], [Ok(true), Ok(false)]);
}
