use super::Fate;
use crate::check::inclusion::counterexamples;
use crate::tests::with_flow;

/// The fate of `odd()`, which `Main` rejects and `Other` gets too.
fn fate(other: &str) -> Fate {
    let text = format!(
        "fn Make(x) local = case x of | 0 -> odd() | _ -> even(x) end\n\
         fn Main(x) = let y = Make(x) in case y of | even(z) -> z end\n\
         fn Other(x) = {other}"
    );
    with_flow(&text, |builder, _| {
        let examples = counterexamples(&mut builder.evaluator.program, &builder.flow);
        builder.fate(examples[0].value)
    })
}

#[test]
fn a_value_that_only_its_sink_gets_is_closed() {
    assert_eq!(fate("x"), Fate::Closed);
}

#[test]
fn a_pattern_uses_it_also_inside_other_data() {
    assert_eq!(fate("case Make(x) of | odd() -> 1 | _ -> 2 end"), Fate::Used);
    assert_eq!(fate("let y = [Make(x)] in case y of | [odd()] -> 1 | _ -> 2 end"), Fate::Used);
}

#[test]
fn a_catch_all_that_only_raises_is_no_use() {
    assert_ne!(fate("case Make(x) of | even(y) -> y | _ -> raise end"), Fate::Used);
    assert_eq!(fate("case Make(x) of | even(y) -> y | _ -> 0 end"), Fate::Used);
}

#[test]
fn it_leaves_as_the_result_of_an_export_or_through_unknown_code() {
    assert_eq!(fate("box(Make(x))"), Fate::Open);
    assert_eq!(fate("let y = apply x with (Make(x)) in 1"), Fate::Open);
}

#[test]
fn a_caller_may_drop_it() {
    assert_eq!(fate("let y = Make(x) in 1"), Fate::Ignored);
}
