//! SARIF 2.1.0, with each trace as a code flow, and all that GitHub's code scanning asks for.

use std::collections::{BTreeSet, HashMap};

use serde_json::{Value, json};

use crate::{Certainty, Finding, Reach, Report, page};

/// GitHub refuses a longer description.
const DESCRIPTION_CHARS: usize = 1024;

pub fn log(report: &Report) -> Value {
    let ids: BTreeSet<_> = report.listed().map(|(finding, _)| rule_id(finding)).collect();
    let skipped = report
        .skipped
        .iter()
        .map(|skipped| json!({"level": "error", "message": message(&format!("{}: {}", skipped.file, skipped.reason))}));
    let results = report.listed().zip(fingerprints(report));
    let results = results.map(|((finding, certainty), fingerprint)| result(finding, certainty, fingerprint));
    json!({
        "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
        "version": "2.1.0",
        "runs": [{
            "tool": {"driver": {
                "name": "stt", "version": env!("CARGO_PKG_VERSION"),
                "rules": ids.iter().map(|id| rule(id)).collect::<Value>(),
            }},
            "invocations": [{
                "executionSuccessful": report.skipped.is_empty(),
                "toolExecutionNotifications": skipped.collect::<Value>(),
            }],
            "columnKind": "unicodeCodePoints",
            "results": results.collect::<Value>(),
        }],
    })
}

fn rule_id(finding: &Finding) -> String {
    if finding.tool == "dialyzer" { format!("dialyzer/{}", finding.code) } else { finding.code.clone() }
}

/// The descriptions are the first paragraph of the code's page, and its first sentence.
fn rule(id: &str) -> Value {
    let of_dialyzer = format!(
        "Dialyzer gives a warning of the kind {}. Its manual explains the kinds, and how to switch one off.",
        id.trim_start_matches("dialyzer/")
    );
    let help = page(id).unwrap_or(&of_dialyzer);
    let paragraph = help.split("\n\n").find(|text| !text.starts_with('#')).unwrap_or(help);
    let full: String = paragraph.trim().replace('\n', " ").chars().take(DESCRIPTION_CHARS).collect();
    let stop = full.match_indices(". ").find(|&(at, _)| full[at + 2..].starts_with(char::is_uppercase));
    let sentence = stop.map_or(full.as_str(), |(at, _)| &full[..=at]);
    json!({
        "id": id,
        "shortDescription": message(sentence),
        "fullDescription": message(&full),
        "help": {"text": literal(help), "markdown": literal(help)},
        "defaultConfiguration": {"level": "error"},
    })
}

fn message(text: &str) -> Value {
    json!({"text": literal(text)})
}

/// A single brace would open a placeholder (§3.11.5).
fn literal(text: &str) -> String {
    text.replace('{', "{{").replace('}', "}}")
}

/// One for each listed finding. Repeats are counted by place, so that a change of level changes none.
fn fingerprints(report: &Report) -> Vec<String> {
    let mut listed: Vec<_> = report.listed().enumerate().collect();
    listed.sort_by_key(|&(_, (f, certainty))| (certainty == Certainty::Possible, &f.file, f.line, f.column));
    let (mut prints, mut seen) = (vec![String::new(); listed.len()], HashMap::new());
    for (index, (finding, _)) in listed {
        prints[index] = fingerprint(finding, &mut seen);
    }
    prints
}

/// Stays the same when code moves or a message is reworded. GitHub's form is a hash, and a count of its repeats.
fn fingerprint(finding: &Finding, seen: &mut HashMap<u64, u32>) -> String {
    let identity = format!("{}:{}/{}:{}", finding.module, finding.function, finding.arity, rule_id(finding));
    // FNV-1a, since the standard hasher may change between releases of Rust.
    let hash =
        identity.bytes().fold(0xcbf29ce484222325, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100000001b3));
    let count = seen.entry(hash).or_default();
    *count += 1;
    format!("{hash:016x}:{count}")
}

fn result(finding: &Finding, certainty: Certainty, fingerprint: String) -> Value {
    let mut result = json!({
        "ruleId": rule_id(finding),
        "level": match certainty {
            Certainty::Error => "error",
            Certainty::Warning => "warning",
            Certainty::Possible => "note",
        },
        "message": message(&finding.in_one_line()),
        "locations": [{"physicalLocation": location(&finding.file, finding.line, finding.column, finding.reach)}],
        "partialFingerprints": {"primaryLocationLineHash": fingerprint},
        "properties": {"tool": finding.tool},
    });
    if !finding.trace.is_empty() {
        let steps = finding.trace.iter().map(|step| {
            let place = location(&step.file, step.line, step.column, step.reach);
            json!({"location": {"physicalLocation": place, "message": message(&step.message)}})
        });
        result["codeFlows"] = json!([{"threadFlows": [{"locations": steps.collect::<Value>()}]}]);
    }
    result
}

fn location(file: &str, line: u32, column: u32, reach: Reach) -> Value {
    let escape = |byte: u8| match byte {
        _ if byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte) => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    };
    let uri = format!(
        "{}{}",
        if file.starts_with('/') { "file://" } else { "" },
        file.bytes().map(escape).collect::<String>()
    );
    let (line, column) = (line.max(1), column.max(1));
    let (end_line, end_column) = (reach.end_line, reach.end_column).max((line, column + 1));
    json!({
        "artifactLocation": {"uri": uri},
        "region": {"startLine": line, "startColumn": column, "endLine": end_line, "endColumn": end_column},
    })
}
