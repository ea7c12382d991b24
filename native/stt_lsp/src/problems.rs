//! Findings, and the reasons why a file has none, as the editor shows them.

use std::ops::Range;
use std::path::{Path, PathBuf};

use lsp_types::DiagnosticSeverity;
use serde::Deserialize;
use serde_json::{Value, json};

use crate::client::Client;
use crate::documents::Documents;
use crate::{paths, text};

/// The code of a diagnostic that is no finding.
const NOT_CHECKED: &str = "not_checked";

/// What the server needs of a report in the JSON format.
#[derive(Deserialize)]
pub struct Report {
    pub findings: Vec<Finding>,
    pub warnings: Vec<Finding>,
    pub skipped: Vec<Skipped>,
}

#[derive(Deserialize)]
pub struct Finding {
    pub code: String,
    #[serde(flatten)]
    pub headline: Step,
    pub trace: Vec<Step>,
    pub reproducer: Option<String>,
    pub note: Option<String>,
    pub help: Option<String>,
}

#[derive(Deserialize)]
pub struct Step {
    pub file: PathBuf,
    pub line: u32,
    pub column: u32,
    #[serde(default)]
    pub end_line: u32,
    #[serde(default)]
    pub end_column: u32,
    pub message: String,
}

#[derive(Deserialize)]
pub struct Skipped {
    pub file: PathBuf,
    pub reason: String,
}

impl Step {
    /// Without a column it is the line, and without an end the rest of the line.
    fn bytes(&self, text: &str) -> Range<usize> {
        let line = text::finding_line(text, self.line);
        if self.column == 0 {
            return line.end - text[line.clone()].trim_start().len()..line.end;
        }
        let start = text::offset_of_finding(text, self.line, self.column);
        let end = text::offset_of_finding(text, self.end_line, self.end_column);
        start..if end > start { end } else { line.end }
    }

    fn mark(self, documents: &Documents) -> Mark {
        let path = paths::real(&self.file);
        let start = lsp_types::Position::new(self.line.saturating_sub(1), self.column.saturating_sub(1));
        let range = documents.text(&path).map(|text| text::range(&text, self.bytes(&text)));
        Mark { path, range: range.unwrap_or(lsp_types::Range::new(start, start)), message: self.message }
    }
}

#[derive(Clone, PartialEq)]
pub struct Mark {
    pub path: PathBuf,
    pub range: lsp_types::Range,
    pub message: String,
}

#[derive(Clone, PartialEq)]
pub struct Problem {
    pub code: String,
    severity: DiagnosticSeverity,
    pub headline: Mark,
    pub trace: Vec<Mark>,
    /// The text of a mark has changed since, so the problem may be mended.
    pub is_edited: bool,
}

impl Problem {
    pub fn new(finding: Finding, severity: DiagnosticSeverity, documents: &Documents) -> Problem {
        let trace: Vec<_> = finding.trace.into_iter().map(|step| step.mark(documents)).collect();
        let mut headline = finding.headline.mark(documents);
        // The message holds the cause too, since few editors show related information unasked.
        headline.message.extend(trace.last().map(|cause| format!(": {}", cause.message)));
        headline.message.extend(finding.note.into_iter().chain(finding.help).map(|words| format!("\n{words}")));
        headline.message.extend(finding.reproducer.map(|call| format!("\nto see it fail: {call}")));
        Problem { code: finding.code, severity, headline, trace, is_edited: false }
    }

    /// It stands on the line that the reason starts with, or else on the first. None for a file without text.
    pub fn not_checked(path: &Path, what: &str, reason: &str, documents: &Documents) -> Option<Problem> {
        documents.text(path).filter(|_| path.extension().is_none_or(|extension| extension != "beam"))?;
        let placed = reason.match_indices(": ").find_map(|(at, _)| {
            let (file, line) = reason[..at].rsplit_once(':')?;
            Some((line.parse().ok().filter(|_| paths::real(Path::new(file)) == path)?, &reason[at + 2..]))
        });
        let (line, reason) = placed.unwrap_or((1, reason));
        let message = format!("{what} is not checked: {reason}");
        let headline = Step { file: path.into(), line, column: 0, end_line: 0, end_column: 0, message }.mark(documents);
        // Every edit of an Elixir file leaves it unchecked until it is compiled.
        let severity =
            if paths::is_elixir(path) { DiagnosticSeverity::INFORMATION } else { DiagnosticSeverity::WARNING };
        Some(Problem { code: NOT_CHECKED.into(), severity, headline, trace: Vec::new(), is_edited: false })
    }

    pub fn is_finding(&self) -> bool {
        self.code != NOT_CHECKED
    }

    pub fn follow_edit(&mut self, path: &Path, edit: &text::Edit) {
        for mark in std::iter::once(&mut self.headline).chain(&mut self.trace).filter(|mark| mark.path == path) {
            self.is_edited |= edit.changes(mark.range);
            mark.range = edit.moved(mark.range);
        }
    }

    /// For a client that takes no related information, the trace is part of the message.
    pub fn diagnostic(&self, pages: &Path, documents: &Documents, client: &Client) -> Value {
        let mut message = self.headline.message.clone();
        for mark in self.trace.iter().filter(|_| !client.shows_related) {
            let file = mark.path.file_name().unwrap_or_default().display();
            message += &format!("\n{file}:{}: {}", mark.range.start.line + 1, mark.message);
        }
        let mut diagnostic = json!({
            "range": self.headline.range, "severity": self.severity, "code": self.code, "source": "stt",
            "message": message,
        });
        let page = paths::uri(&pages.join(format!("{}.md", self.code)));
        if let Some(href) = page.filter(|_| client.shows_links && self.is_finding()) {
            diagnostic["codeDescription"] = json!({"href": href});
        }
        if client.shows_related {
            let related = |mark: &Mark| {
                let location = json!({"uri": documents.uri(&mark.path)?, "range": mark.range});
                Some(json!({"location": location, "message": mark.message}))
            };
            diagnostic["relatedInformation"] = self.trace.iter().filter_map(related).collect();
        }
        diagnostic
    }
}
