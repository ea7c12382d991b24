//! SARIF 2.1.0, with each trace as a code flow.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use crate::{Finding, Report, page};

pub fn log(report: &Report) -> Value {
    let ids: BTreeSet<_> = report.findings.iter().map(rule_id).collect();
    let rule = |id: &String| match page(id) {
        Some(page) => json!({"id": id, "help": {"text": page, "markdown": page}}),
        None => json!({"id": id}),
    };
    let skipped = report
        .skipped
        .iter()
        .map(|skipped| json!({"level": "error", "message": {"text": format!("{}: {}", skipped.file, skipped.reason)}}));
    json!({
        "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
        "version": "2.1.0",
        "runs": [{
            "tool": {"driver": {
                "name": "stt", "version": env!("CARGO_PKG_VERSION"), "rules": ids.iter().map(rule).collect::<Value>(),
            }},
            "invocations": [{
                "executionSuccessful": report.skipped.is_empty(),
                "toolExecutionNotifications": skipped.collect::<Value>(),
            }],
            "columnKind": "unicodeCodePoints",
            "results": report.findings.iter().map(result).collect::<Value>(),
        }],
    })
}

fn rule_id(finding: &Finding) -> String {
    if finding.tool == "dialyzer" { format!("dialyzer/{}", finding.code) } else { finding.code.clone() }
}

fn result(finding: &Finding) -> Value {
    let mut result = json!({
        "ruleId": rule_id(finding),
        "level": "error",
        "message": {"text": finding.message.clone() + &finding.how_to_see("; ")},
        "locations": [{"physicalLocation": location(&finding.file, finding.line, finding.column)}],
        "properties": {"tool": finding.tool},
    });
    if !finding.trace.is_empty() {
        let steps = finding.trace.iter().map(|step| {
            let place = location(&step.file, step.line, step.column);
            json!({"location": {"physicalLocation": place, "message": {"text": step.message}}})
        });
        result["codeFlows"] = json!([{"threadFlows": [{"locations": steps.collect::<Value>()}]}]);
    }
    result
}

fn location(file: &str, line: u32, column: u32) -> Value {
    let escape = |byte: u8| match byte {
        _ if byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte) => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    };
    let uri = format!(
        "{}{}",
        if file.starts_with('/') { "file://" } else { "" },
        file.bytes().map(escape).collect::<String>()
    );
    json!({"artifactLocation": {"uri": uri}, "region": {"startLine": line.max(1), "startColumn": column.max(1)}})
}
