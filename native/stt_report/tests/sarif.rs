//! The SARIF log, held against types that are generated from the standard's schema, and against GitHub's needs.

use serde_json::{Value, json};
use stt_report::{Format, PAGES, Report, render};

fn finding(tool: &str, code: &str, line: u32) -> Value {
    json!({
        "tool": tool, "code": code, "file": "src/a b.erl", "line": line, "column": 5, "end_line": line, "end_column": 9,
        "module": "m", "function": "f", "arity": 0, "message": "this call fails", "reproducer": "m:f({0})",
        "trace": [{"file": "/lib/n.erl", "line": 0, "column": 0, "message": "only {ok, _} is accepted"}],
    })
}

fn log(first_line: u32) -> Value {
    let mut findings: Vec<_> = PAGES.iter().map(|(code, _)| finding("stt", code, first_line)).collect();
    findings.extend([finding("both", "badarg", first_line + 1), finding("dialyzer", "call", first_line)]);
    let report = json!({
        "findings": findings, "warnings": [finding("stt", "badarg", first_line + 3)],
        "possible": [finding("stt", "badmatch", first_line + 2)],
        "skipped": [{"file": "x.erl", "reason": "syntax error before: '}'"}],
        "stats": {"modules": 1, "functions": 1, "given_up": 0},
    });
    let report: Report = serde_json::from_value(report).expect("a report");
    serde_json::from_str(&render(&report, Format::Sarif, &|_| None)).expect("JSON")
}

fn list<'a>(value: &'a Value, pointer: &str) -> &'a [Value] {
    value.pointer(pointer).and_then(Value::as_array).expect(pointer)
}

/// The values under this key, at any depth.
fn all<'a>(value: &'a Value, key: &str) -> Vec<&'a Value> {
    match value {
        Value::Array(items) => items.iter().flat_map(|item| all(item, key)).collect(),
        Value::Object(fields) => fields.get(key).into_iter().chain(fields.values().flat_map(|v| all(v, key))).collect(),
        _ => Vec::new(),
    }
}

/// Reading fails on a missing or mistyped property, and writing again loses one that the schema does not have.
#[test]
fn the_log_follows_the_schema() {
    let typed: serde_sarif::sarif::Sarif = serde_json::from_value(log(1)).expect("SARIF");
    assert_eq!(serde_json::to_value(typed).expect("JSON"), log(1));
}

#[test]
fn no_message_has_a_single_brace() {
    let log = log(1);
    for text in all(&log, "text").into_iter().chain(all(&log, "markdown")).filter_map(Value::as_str) {
        assert!(!text.replace("{{", "").replace("}}", "").contains(['{', '}']), "{text}");
    }
    let expected = "this call fails: only {{ok, _}} is accepted; to see it fail: m:f({{0}})";
    assert_eq!(log["runs"][0]["results"][0]["message"]["text"], expected);
}

#[test]
fn github_gets_rules_and_whole_regions() {
    let log = log(1);
    let rules = list(&log, "/runs/0/tool/driver/rules");
    for result in list(&log, "/runs/0/results") {
        let rule = rules.iter().find(|rule| rule["id"] == result["ruleId"]).expect("its rule");
        for key in ["shortDescription", "fullDescription", "help"] {
            assert!(rule[key]["text"].as_str().is_some_and(|text| text.len() > 10), "{rule}");
        }
    }
    for region in all(&log, "region") {
        let number = |key: &str| region[key].as_u64().filter(|&number| number > 0).expect(key);
        assert!((number("startLine"), number("startColumn")) < (number("endLine"), number("endColumn")));
    }
    assert_eq!(list(&log, "/runs/0/results").last().expect("the possible one")["level"], "note");
}

#[test]
fn fingerprints_are_distinct_and_survive_code_that_moves() {
    let (before, after) = (log(1), log(50));
    let prints = all(&before, "primaryLocationLineHash");
    assert_eq!(prints, all(&after, "primaryLocationLineHash"));
    let distinct: std::collections::HashSet<_> = prints.iter().collect();
    assert_eq!(distinct.len(), list(&before, "/runs/0/results").len());
}

#[test]
fn a_fingerprint_survives_a_change_of_level() {
    let at_line_5 = |errors: &[u32], warnings: &[u32]| {
        let at = |lines: &[u32]| lines.iter().map(|&line| finding("stt", "badarg", line)).collect::<Value>();
        let stats = json!({"modules": 1, "functions": 1, "given_up": 0});
        let report = json!({"findings": at(errors), "warnings": at(warnings), "skipped": [], "stats": stats});
        let text = render(&serde_json::from_value(report).expect("a report"), Format::Sarif, &|_| None);
        let log: Value = serde_json::from_str(&text).expect("JSON");
        list(&log, "/runs/0/results").iter().find(|result| all(result, "startLine")[..].contains(&&json!(5))).cloned()
    };
    let (error, warning) = (at_line_5(&[5, 9], &[]).expect("it"), at_line_5(&[9], &[5]).expect("it"));
    assert_eq!((&error["level"], &warning["level"]), (&json!("error"), &json!("warning")));
    assert_eq!(error["partialFingerprints"], warning["partialFingerprints"]);
}
