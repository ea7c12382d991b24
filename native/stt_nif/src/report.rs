//! Rendering reports, and the pages of the finding codes.

use std::collections::HashMap;

use stt_report::{Format, Report, Start};

#[derive(serde::Deserialize)]
struct Request {
    task: Task,
    /// Unsaved texts, which stand for the files at these paths.
    texts: HashMap<String, String>,
}

#[derive(serde::Deserialize)]
#[serde(rename_all = "snake_case")]
enum Task {
    Report {
        format: Format,
        report: Report,
    },
    /// Answered with a line `LINE COLUMN` for each.
    Ends(Vec<Start>),
}

/// `request` is JSON.
#[rustler::nif(schedule = "DirtyIo")]
fn render(request: &str) -> Result<String, String> {
    let Request { task, texts } = serde_json::from_str(request).map_err(|error| error.to_string())?;
    let read = |path: &str| texts.get(path).cloned().or_else(|| read_source(path));
    Ok(match task {
        Task::Report { format, report } => stt_report::render(&report, format, &read),
        Task::Ends(starts) => {
            stt_report::ends(&starts, &read).iter().map(|end| format!("{} {}\n", end.line, end.column)).collect()
        }
    })
}

#[rustler::nif]
fn code_pages() -> Vec<(&'static str, &'static str)> {
    stt_report::PAGES.to_vec()
}

/// Erlang source is UTF-8 or else Latin-1. A beam may name any path as its source, so only a plain file is read.
pub(crate) fn read_source(path: &str) -> Option<String> {
    std::fs::metadata(path).ok().filter(std::fs::Metadata::is_file)?;
    let bytes = std::fs::read(path).ok()?;
    let text = std::str::from_utf8(&bytes).ok().filter(|text| path.ends_with(".stt") || !declares_latin1(text));
    Some(text.map_or_else(
        || bytes.iter().copied().map(char::from).collect(),
        |text| text.trim_start_matches('\u{feff}').into(),
    ))
}

/// The compiler counts columns by a coding comment in the first two lines, even where the bytes are valid UTF-8.
fn declares_latin1(text: &str) -> bool {
    let coding = |line: &str| {
        let value = line.split_once('%')?.1.split_once("coding")?.1.trim_start().strip_prefix([':', '='])?;
        Some(value.trim_start().to_lowercase())
    };
    text.lines().take(2).find_map(coding).is_some_and(|name| name.starts_with("latin-1") || name.starts_with("latin1"))
}
