//! Findings as the editor shows them.

use std::ops::Range;
use std::path::{Path, PathBuf};

use lsp_types::{
    CodeDescription, Diagnostic, DiagnosticRelatedInformation, DiagnosticSeverity, Location, NumberOrString,
};
use serde::Deserialize;

use crate::documents::Documents;
use crate::{paths, text};

/// What the server needs of a report in the JSON format.
#[derive(Deserialize)]
pub struct Report {
    pub findings: Vec<Finding>,
    pub skipped: Vec<Skipped>,
}

#[derive(Deserialize)]
pub struct Finding {
    pub code: String,
    #[serde(flatten)]
    pub headline: Step,
    pub trace: Vec<Step>,
    pub reproducer: Option<String>,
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
    pub headline: Mark,
    pub trace: Vec<Mark>,
}

impl Problem {
    /// The message holds the cause too, since few editors show related information unasked.
    pub fn new(finding: Finding, documents: &Documents) -> Problem {
        let mark = |step: Step| {
            let path = paths::real(&step.file);
            let start = lsp_types::Position::new(step.line.saturating_sub(1), step.column.saturating_sub(1));
            let range = documents.text(&path).map(|text| text::range(&text, step.bytes(&text)));
            Mark { path, range: range.unwrap_or(lsp_types::Range::new(start, start)), message: step.message }
        };
        let (mut headline, trace) = (mark(finding.headline), finding.trace.into_iter().map(mark).collect::<Vec<_>>());
        headline.message.extend(trace.last().map(|cause| format!(": {}", cause.message)));
        headline.message.extend(finding.reproducer.map(|call| format!("\nto see it fail: {call}")));
        Problem { code: finding.code, headline, trace }
    }

    pub fn marks(&mut self) -> impl Iterator<Item = &mut Mark> {
        std::iter::once(&mut self.headline).chain(&mut self.trace)
    }

    pub fn diagnostic(&self, pages: &Path, documents: &Documents) -> Diagnostic {
        let related = |mark: &Mark| {
            let location = Location::new(documents.uri(&mark.path)?, mark.range);
            Some(DiagnosticRelatedInformation { location, message: mark.message.clone() })
        };
        Diagnostic {
            range: self.headline.range,
            severity: Some(DiagnosticSeverity::ERROR),
            code: Some(NumberOrString::String(self.code.clone())),
            code_description: paths::uri(&pages.join(format!("{}.md", self.code))).map(|href| CodeDescription { href }),
            source: Some("stt".into()),
            message: self.headline.message.clone(),
            related_information: Some(self.trace.iter().filter_map(related).collect()),
            ..Diagnostic::default()
        }
    }
}
