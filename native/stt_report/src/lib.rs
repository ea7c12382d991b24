//! A report in each of its formats. It does no I/O: the caller supplies the sources.

mod codes;
mod elixir;
mod extent;
mod sarif;
mod text;

use annotate_snippets::Renderer;
use serde::{Deserialize, Serialize};

pub use codes::{PAGES, page};
pub use extent::{End, Start, ends};

#[derive(Deserialize, Serialize)]
pub struct Report {
    /// The errors.
    pub findings: Vec<Finding>,
    #[serde(default)]
    pub warnings: Vec<Finding>,
    /// Failures that may be meant, likeliest first, if they were asked for.
    #[serde(default)]
    pub possible: Option<Vec<Finding>>,
    pub skipped: Vec<Skipped>,
    pub stats: Stats,
}

#[derive(Deserialize, Serialize)]
pub struct Finding {
    /// `stt`, `dialyzer` or `both`.
    pub tool: String,
    pub code: String,
    pub file: String,
    pub line: u32,
    /// Counted in characters from 1; 0 when it is not known.
    pub column: u32,
    #[serde(flatten)]
    pub reach: Reach,
    pub module: String,
    pub function: String,
    pub arity: u32,
    pub message: String,
    pub trace: Vec<Step>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reproducer: Option<String>,
    /// What keeps a warning from being an error.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub note: Option<String>,
    /// What to try.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub help: Option<String>,
}

#[derive(Deserialize, Serialize)]
pub struct Step {
    pub file: String,
    pub line: u32,
    pub column: u32,
    #[serde(flatten)]
    pub reach: Reach,
    pub message: String,
}

/// What the source says of a place. The end is just past its last character, or at its start if it is not known.
#[derive(Clone, Copy, Default, Deserialize, Serialize)]
#[serde(default)]
pub struct Reach {
    pub end_line: u32,
    pub end_column: u32,
    /// The file has changed since its beam was compiled, so its lines must not be quoted.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub stale: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Certainty {
    Error,
    Warning,
    Possible,
}

impl Report {
    fn listed(&self) -> impl Iterator<Item = (&Finding, Certainty)> {
        let possible = self.possible.iter().flatten().map(|finding| (finding, Certainty::Possible));
        let warnings = self.warnings.iter().map(|finding| (finding, Certainty::Warning));
        self.findings.iter().map(|finding| (finding, Certainty::Error)).chain(warnings).chain(possible)
    }
}

#[derive(Deserialize, Serialize)]
pub struct Skipped {
    pub file: String,
    pub reason: String,
}

#[derive(Deserialize, Serialize)]
pub struct Stats {
    pub modules: u64,
    pub functions: u64,
    pub given_up: u64,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Format {
    Text,
    ColoredText,
    Short,
    Json,
    Sarif,
    Github,
}

/// `read` gives a source file's text, for snippets.
pub fn render(report: &Report, format: Format, read: &dyn Fn(&str) -> Option<String>) -> String {
    let is_merged = is_merged(&report.findings);
    match format {
        Format::Text => text::render(report, Renderer::plain(), read),
        Format::ColoredText => text::render(report, Renderer::styled(), read),
        Format::Short => report.listed().map(|(finding, certainty)| short(finding, certainty, is_merged)).collect(),
        Format::Github => report.listed().map(|(finding, certainty)| github(finding, certainty, is_merged)).collect(),
        Format::Sarif => json(&sarif::log(report)),
        Format::Json => {
            let mut object = serde_json::json!({
                "version": 1, "findings": report.findings, "warnings": report.warnings,
                "skipped": report.skipped, "stats": report.stats,
            });
            if let Some(possible) = &report.possible {
                object["possible"] = serde_json::json!(possible);
            }
            json(&object)
        }
    }
}

fn json(value: &serde_json::Value) -> String {
    let escape = |c: char| if c != '\n' && is_unsafe(c) { format!("\\u{:04x}", c as u32) } else { c.to_string() };
    format!("{value:#}\n").chars().map(escape).collect()
}

/// Characters that can steer a terminal or reorder a line.
fn is_unsafe(c: char) -> bool {
    c.is_control() || matches!(c, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
}

fn printable(text: &str) -> String {
    text.chars().map(|c| if is_unsafe(c) { format!("\\x{{{:X}}}", c as u32) } else { c.to_string() }).collect()
}

fn is_merged(findings: &[Finding]) -> bool {
    findings.iter().any(|finding| finding.tool != "stt")
}

impl Finding {
    fn how_to_see(&self) -> Option<String> {
        self.reproducer.as_ref().map(|call| format!("to see it fail: {call}"))
    }

    /// The help and the reproducer, each after `separator`.
    fn last_words(&self, separator: &str) -> String {
        self.help.iter().chain(&self.how_to_see()).map(|words| format!("{separator}{words}")).collect()
    }

    /// The message, the reason why the value is rejected, the help and the reproducer.
    fn in_one_line(&self) -> String {
        let cause = self.trace.last().map_or(String::new(), |step| format!(": {}", step.message));
        format!("{}{cause}{}", self.message, self.last_words("; "))
    }

    /// The code, and the tool too in a report of both tools.
    fn label(&self, certainty: Certainty, is_merged: bool) -> String {
        match self.tool.as_str() {
            _ if certainty == Certainty::Possible => format!("possible: {}", self.code),
            "dialyzer" => format!("dialyzer: {}", self.code),
            "both" => format!("stt and dialyzer: {}", self.code),
            _ if is_merged => format!("stt: {}", self.code),
            _ => self.code.clone(),
        }
    }
}

fn short(finding: &Finding, certainty: Certainty, is_merged: bool) -> String {
    let Finding { file, line, column, .. } = finding;
    let level = if certainty == Certainty::Warning { "warning: " } else { "" };
    let label = finding.label(certainty, is_merged);
    printable(&format!("{file}:{line}:{column}: {level}{} [{label}]", finding.in_one_line())) + "\n"
}

fn github(finding: &Finding, certainty: Certainty, is_merged: bool) -> String {
    let data = |text: &str| printable(&text.replace('%', "%25").replace('\r', "%0D").replace('\n', "%0A"));
    let property = |text: &str| data(text).replace(':', "%3A").replace(',', "%2C");
    let steps: String = finding.trace.iter().map(|s| format!("\n{}:{}: {}", s.file, s.line, s.message)).collect();
    let note = finding.note.as_ref().map_or(String::new(), |note| format!("\n{note}"));
    let (file, title) = (property(&finding.file), property(&finding.label(certainty, is_merged)));
    let (line, column) = (finding.line.max(1), finding.column.max(1));
    let command = match certainty {
        Certainty::Error => "error",
        Certainty::Warning => "warning",
        Certainty::Possible => "notice",
    };
    format!(
        "::{command} file={file},line={line},col={column},title={title}::{}\n",
        data(&(finding.message.clone() + &steps + &note + &finding.last_words("\n")))
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rendered(tools: &[&str], format: Format) -> String {
        let finding = |tool: &&str| Finding {
            tool: (*tool).into(),
            code: "badarg".into(),
            file: "m.erl".into(),
            line: 1,
            column: 1,
            reach: Reach::default(),
            module: "m".into(),
            function: "f".into(),
            arity: 0,
            message: "it fails".into(),
            trace: Vec::new(),
            reproducer: Some("m:f()".into()),
            note: None,
            help: None,
        };
        let stats = Stats { modules: 1, functions: 1, given_up: 0 };
        let findings = tools.iter().map(finding).collect();
        let report = Report { findings, warnings: Vec::new(), possible: None, skipped: Vec::new(), stats };
        render(&report, format, &|_| None)
    }

    #[test]
    fn every_format_shows_the_reproducer() {
        for format in [Format::Text, Format::Short, Format::Json, Format::Sarif, Format::Github] {
            assert!(rendered(&["stt"], format).contains("m:f()"));
        }
    }

    #[test]
    fn only_a_merged_report_names_stt() {
        assert!(rendered(&["stt"], Format::Short).contains("[badarg]"));
        assert!(rendered(&["stt", "dialyzer"], Format::Short).contains("[stt: badarg]"));
    }
}
