//! Rendering reports, and the pages of the finding codes.

use stt_report::{Format, Report};

#[derive(serde::Deserialize)]
struct Request {
    format: Format,
    report: Report,
}

/// `request` is JSON.
#[rustler::nif(schedule = "DirtyIo")]
fn render(request: &str) -> Result<String, String> {
    let request: Request = serde_json::from_str(request).map_err(|error| error.to_string())?;
    Ok(stt_report::render(&request.report, request.format, &read_source))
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
