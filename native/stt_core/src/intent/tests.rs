use std::sync::atomic::AtomicBool;

use crate::tests::{NoLibrary, parse};
use crate::{Wanted, check_module_for};

/// The level of the one finding.
fn level(text: &str) -> &'static str {
    let report = check_module_for(Wanted::Possible, &parse(text), &NoLibrary, &AtomicBool::new(false));
    match [report.findings.len(), report.warnings.len(), report.possible.len()] {
        [1, 0, 0] => "error",
        [0, 1, 0] => "warning",
        [0, 0, 1] => "possible",
        [0, 0, 0] => "silent",
        _ => "several",
    }
}

/// `Ask` is exported, and gives the value if unknown code says so. `Main` has no clause for it.
fn asking(value: &str) -> String {
    format!(
        "fn Ask(x) = case other::f() of | 0 -> {value} | 1 -> delete(x) | _ -> insert(x) end\n\
         fn Main(x) = case Ask(x) of | insert(y) -> y | delete(y) -> y end\n"
    )
}

const USER: &str = "fn Other(x) = case Ask(x) of | rename(_) -> 1 | _ -> 2 end";

#[test]
fn an_unused_value_is_an_error_once_it_cannot_leave() {
    let text = asking("rename(x)");
    assert_eq!(level(&text), "warning");
    assert_eq!(level(&text.replace("Ask(x) =", "Ask(x) local =")), "error");
}

#[test]
fn a_value_that_other_code_accepts_is_only_possible() {
    assert_eq!(level(&(asking("rename(x)") + USER)), "possible");
}

#[test]
fn an_unused_misspelling_is_an_error() {
    assert_eq!(level(&asking("delate(x)")), "error");
}

#[test]
fn a_failure_value_is_only_possible() {
    assert_eq!(level(&asking("error(x)")), "possible");
}

#[test]
fn an_assertion_is_silent() {
    let text = "fn Ask(x) = case x of | 0 -> 'error' | _ -> ok(x) end\n\
                fn Main(x) = case Ask(x) of | ok(y) -> y else badmatch end";
    assert_eq!(level(text), "silent");
}

#[test]
fn a_place_that_always_fails_is_an_error_unless_it_is_caught() {
    assert_eq!(level("fn Main(x) = erlang::hd([])"), "error");
    assert_eq!(level("fn Main(x) = try erlang::hd([]) of y -> y catch c, r, t -> 0 end"), "silent");
}
