use super::inclusion::counterexamples;
use super::replay::{Assumed, Replay, Replayed};
use crate::limits;
use crate::tests::with_flow;

/// For each counterexample, what its path assumes. None if it is refuted.
fn paths(text: &str) -> Vec<Option<Vec<Assumed>>> {
    with_flow(text, |builder, survey| {
        let mut replay = Replay::new(&builder.flow, survey);
        let examples = counterexamples(&mut builder.evaluator.program, &builder.flow);
        let paths =
            examples.iter().map(|example| match replay.confirm(builder.evaluator, example, limits::REPLAY_STEPS) {
                Replayed::Confirmed(path) => Some(path.assumptions.iter().map(|it| it.subject).collect()),
                Replayed::Refuted | Replayed::Blind => None,
                Replayed::OutOfSteps => panic!("the test's program is too large"),
            });
        paths.collect()
    })
}

fn choosing(test: &str) -> String {
    format!("fn Main(x) = let v = case {test} of | 'true' -> odd() | _ -> even() end in case v of | even() -> 1 end")
}

#[test]
fn a_path_knows_what_it_assumed() {
    assert_eq!(paths(&choosing("x")), [Some(vec![Assumed::Argument])]);
    assert_eq!(paths(&choosing("other::f()")), [Some(vec![Assumed::Result])]);
}

#[test]
fn a_path_starts_within_the_spec() {
    assert_eq!(paths(&format!("domain Main/1 \"{{false}}\"\n{}", choosing("x"))), [None]);
}

#[test]
fn two_choices_by_one_value_agree() {
    let text = "fn Main(k) = let v = case k of | 'a' -> text() | 'b' -> number() end in\n\
                case k of | 'a' -> case v of | text() -> 1 end | 'b' -> case v of | number() -> 2 end end";
    assert_eq!(paths(text), [None, None]);
}

#[test]
fn a_bad_node_is_found_deep_in_a_recursive_consumer_beside_good_ones() {
    let text = "fn Main(x) = Sum(node(leaf(1), node(node(leaf(2), Last(x)), leaf(3))))\n\
                fn Last(x) local = case x of | 0 -> nothing() | _ -> leaf(x) end\n\
                fn Sum(t) local = case t of | leaf(n) -> n | node(a, b) -> pair(Sum(a), Sum(b)) end";
    assert_eq!(paths(text), [Some(vec![Assumed::Argument])]);
    assert_eq!(paths(&text.replace("nothing()", "leaf(0)")), []);
}
