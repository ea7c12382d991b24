use super::Outcome;
use crate::explain::brief;
use crate::grammar::{FnId, Ty};
use crate::tests::evaluator;

/// What becomes of a call of the first function, with an unknown argument.
fn outcome(text: &str) -> String {
    let mut evaluator = evaluator(text);
    match evaluator.call(FnId(0), &[Ty::ANY]) {
        Outcome::Returns(values) => brief(&evaluator.program, values),
        Outcome::Fails(failure) => format!("fails with {}", failure.code.name()),
        Outcome::Leaves => "leaves".into(),
        Outcome::Harms(..) | Outcome::Nothing => unreachable!("no test has a server, or a recursion in progress"),
    }
}

#[test]
fn each_call_has_its_own_arguments() {
    assert_eq!(outcome("fn Main(x) = pair(Same(1), Same('a'))\nfn Same(x) = x"), "{pair, 1, a}");
}

#[test]
fn a_recursion_is_unfolded_while_its_argument_shrinks() {
    let length = "fn Length(l) = case l of | [] -> zero() | [_ | xs] -> succ(Length(xs)) end";
    assert_eq!(outcome(&format!("fn Main(x) = Length([x, x])\n{length}")), "{succ, {succ, {zero}}}");
}

#[test]
fn branches_take_their_best_outcome() {
    let either = |other| outcome(&format!("fn Main(x) = case x of | 1 -> fail badarg | _ -> {other} end"));
    assert_eq!(["fail badarg", "raise", "'ok'"].map(either), ["fails with badarg", "leaves", "ok"]);
}

#[test]
fn a_walk_whose_only_exit_fails_fails_and_a_loop_leaves() {
    let walk = "fn Walk(l) = case l of | [_ | xs] -> Walk(xs) end";
    assert_eq!([walk, "fn Loop(x) = Loop(x)"].map(outcome), ["fails with case_clause", "leaves"]);
}

#[test]
fn a_handler_takes_a_failure() {
    assert_eq!(outcome("fn Main(x) = try erlang::hd([]) of y -> y catch c, r, t -> 'caught' end"), "caught");
}

#[test]
fn an_unknown_module_takes_and_gives_anything() {
    assert_eq!(outcome("fn Main(x) = other::f([])"), "_");
}
