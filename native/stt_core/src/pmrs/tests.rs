use super::rules::{OpKind, Pattern, Term};
use super::*;
use crate::grammar::Printer;
use crate::limits;
use crate::tests::parse;

struct Other;

impl Library for Other {
    fn module(&self, name: &str) -> Option<Arc<Module>> {
        (name == "other").then(|| parse("module other\nfn Open(x) = x\nfn Hidden(x) local = x\nfn Nif(x) native = x"))
    }
}

fn program(text: &str) -> Program<'static> {
    Program::new(&parse(text), &Other)
}

fn first_rules(program: &mut Program) -> Rc<Rules> {
    program.rules(FnId(0)).expect("it has a body")
}

#[test]
fn length_has_the_rules_of_the_paper() {
    let text = "fn Length(l) = case l of | [] -> zero() | [x | xs] -> succ(Length(xs)) end";
    insta::assert_snapshot!(show(&mut program(text)), @r"
    Length nil -> zero
    Length (cons x1 x2) -> succ (Length x2)
    ");
}

#[test]
fn ackermann_has_the_rules_of_the_paper() {
    let text = "fn Main(a) = Ack(a)
fn Ack(a) = case a of | pair(m, n) -> case m of
  | zero() -> succ(n)
  | succ(x) -> case n of
    | zero() -> Ack(pair(x, succ(zero())))
    | succ(y) -> Ack(pair(x, Ack(pair(succ(x), y))))
  end end end";
    insta::assert_snapshot!(show(&mut program(text)), @r"
    Main x1 -> Ack x1

    Ack (pair zero x1) -> succ x1
    Ack (pair (succ x1) zero) -> Ack (pair x1 (succ zero))
    Ack (pair (succ x1) (succ x2)) -> Ack (pair x1 (Ack (pair (succ x1) x2)))
    ");
}

#[test]
fn a_branch_that_code_follows_is_a_non_terminal() {
    let text = "fn F(a, b) = let c = case a of | 'on' -> b | n when erlang::is_integer(n) -> n end in
  try F(c, c) of r -> ok(r) catch class, reason, trace -> reason end";
    insta::assert_snapshot!(show(&mut program(text)), @r"
    F x1 x2 let x3 = F#1 x1 x2 let x4 = F#2 x3 -> ok x4
    F x1 x2 let x3 = F#1 x1 x2 catch @tuple x4 x5 x6 = F#2 x3 -> x5
    F#2 x1 -> F x1 x1
    F#1 'on' x1 -> x1
    F#1 x1 x2 when erlang:is_integer x1 -> x1
    ");
}

#[test]
fn a_pattern_that_depends_on_its_subject_is_a_condition() {
    let text = "fn F(a) = let k = F(a) in case a of | #{k := v} -> v end";
    assert_eq!(show(&mut program(text)), "F x1 when @map (F x1) x2 = x1 -> x2\n");
}

#[test]
fn operations_are_numbered_in_preorder() {
    let text = "fn F(a) = pair(case F(a) of | b -> choice(F(b), try F(b) of c -> c catch d, e, f -> e end) end, F(a))";
    let rules = first_rules(&mut program(text));
    let spans: Vec<_> = rules.ops().iter().map(|op| (op.id, op.end)).collect();
    assert_eq!(spans, [(0, 1), (1, 8), (2, 8), (3, 4), (4, 8), (5, 6), (6, 7), (7, 8), (8, 9), (9, 10)]);
    assert_eq!(rules.size, 10);
}

#[test]
fn a_name_means_its_innermost_binding() {
    let text = "fn F(a, b) = let c = a in pair(let c = b in c, c)";
    assert_eq!(show(&mut program(text)), "F x1 x2 -> pair x2 x1\n");
}

#[test]
fn a_call_consumes_only_what_it_makes_smaller() {
    let calls = [
        ("case a of | [h | t] -> F(t, [h | b]) end", true),
        ("case a of | [h | t] -> F([h | t], b) end", false),
        ("case a of | [h | t] -> F(b, t) end", true),
        ("case a of | [h | t] -> F([b], t) end", false),
        ("case a of | s([h | t]) -> let next = s(t) in F(next, b) end", true),
        ("case a of | <<h/integer size 8, t/bits>> -> F(t, b) end", true),
        ("case a of | <<t/bits>> -> F(t, b) end", false),
        ("F(erlang::'-'(a, 1), b)", true),
        ("F(erlang::'-'(a, 0), b)", false),
    ];
    for (body, expected) in calls {
        let rules = first_rules(&mut program(&format!("fn F(a, b) = {body}")));
        assert_eq!(
            rules.ops().iter().any(|op| matches!(op.kind, OpKind::Call { consumes: true, .. })),
            expected,
            "{body}"
        );
    }
}

fn shape_of(pattern: &str) -> (String, bool) {
    let mut program = program(&format!("fn F(a, k) = case a of | {pattern} -> a end"));
    let rules = first_rules(&mut program);
    let OpKind::Case { clauses, .. } = &rules.body[0].kind else { panic!("{pattern} is not in a case") };
    let Pattern { shape, is_exact, .. } = clauses[0].patterns[0];
    (Printer::new(&program.grammar, &[], None).show(shape), is_exact)
}

#[test]
fn a_pattern_is_exact_only_if_it_matches_its_whole_shape() {
    let patterns = [
        ("pair(x, [1 | _])", "{pair, _, [1 | _]}", true),
        ("{1.5}", "{float()}", false),
        ("99999999999999999999", "9223372036854775807..+inf", false),
        ("#{'key' := 1}", "#{key := 1, _ => _}", true),
        ("#{k := 1}", "map()", false),
        ("#{'key' := x, 'key' := 1}", "#{key := _, _ => _}", false),
        ("<<97/integer size 8, x/integer size 8, y/bits unit 8>>", "<<\"a\", _:8, _/binary>>", true),
        ("<<x/integer size 8, 97/integer size 8>>", "<<_:16>>", false),
        ("<<258/integer size 16>>", "<<1, 2>>", true),
        ("<<258/integer size 16 little>>", "<<_:16>>", false),
        ("<<200/integer size 8 signed>>", "<<_:8>>", false),
        ("<<x/bits size k unit 8>>", "binary()", false),
        ("<<x/float size 64>>", "<<_:64>>", false),
        ("<<x/utf8>>", "<<_:8, _/binary>>", false),
        ("?(x)", "_", false),
    ];
    for (pattern, shape, is_exact) in patterns {
        assert_eq!(shape_of(pattern), (shape.into(), is_exact), "{pattern}");
    }
    let long = limits::LIST_POSITIONS + 1;
    assert!(!shape_of(&format!("\"{}\"", "a".repeat(long))).1);
    assert!(!shape_of(&format!("[{}]", vec!["_"; long].join(", "))).1);
}

#[test]
fn a_closure_is_seen_even_where_its_value_is_dropped() {
    let long = format!("[{}fun F/1()]", "a, ".repeat(limits::LIST_POSITIONS));
    for body in ["erlang::throw(fun F/1())", &long] {
        let mut program = program(&format!("fn F(a) = {body}"));
        let rules = first_rules(&mut program);
        let is_closure = |term: &Term| matches!(*term, Term::Const(ty) if program.grammar.closures_in(ty) == [FnId(0)]);
        assert!(rules.ops().iter().any(|op| op.terms().into_iter().any(is_closure)), "{body}");
    }
}

#[test]
fn only_exported_code_is_a_target() {
    let mut program = program("fn F(a) = a");
    let mut resolve = |module, function| {
        let [module, function] = [module, function].map(|name| program.grammar.symbol(name));
        program.resolve(module, function, 1)
    };
    assert!(matches!(resolve("m", "F"), Target::Function(FnId(0))));
    assert!(matches!(resolve("other", "Open"), Target::Function(FnId(1))));
    assert!(matches!(resolve("other", "Hidden"), Target::Undefined(..)));
    assert!(matches!(resolve("other", "Nif"), Target::Unknown));
    assert!(matches!(resolve("missing", "F"), Target::Unknown));
    assert!(matches!(resolve("erlang", "throw"), Target::Raise));
    assert!(matches!(resolve("erlang", "length"), Target::Builtin(_)));
}
