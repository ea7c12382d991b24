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
fn read_source(path: &str) -> Option<String> {
    std::fs::metadata(path).ok().filter(std::fs::Metadata::is_file)?;
    let latin1 = |error: std::string::FromUtf8Error| error.as_bytes().iter().copied().map(char::from).collect();
    Some(String::from_utf8(std::fs::read(path).ok()?).unwrap_or_else(latin1))
}
