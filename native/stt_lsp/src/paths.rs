//! Files as an editor names them, and as findings do.

use std::path::{Path, PathBuf};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'-').remove(b'_').remove(b'.').remove(b'~');

/// As the editor spells it. Editors leave characters such as `[` bare, which a strict parser refuses.
pub type Uri = String;

/// None for what is not a local file, such as a buffer that has no name yet.
pub fn path(uri: &str) -> Option<PathBuf> {
    let rest = uri.strip_prefix("file:")?;
    let rest = rest.strip_prefix("//").map_or(rest, |rest| rest.strip_prefix("localhost").unwrap_or(rest));
    let path = percent_decode_str(rest).decode_utf8().ok()?;
    path.starts_with('/').then(|| real(Path::new(&*path)))
}

pub fn uri(path: &Path) -> Option<Uri> {
    below("file://", path.strip_prefix("/").ok()?)
}

/// For a relative path.
pub fn below(folder: &str, path: &Path) -> Option<Uri> {
    Some(format!("{folder}/{}", utf8_percent_encode(path.to_str()?, ESCAPED)))
}

/// Absolute and with links followed, so that a file has one name. It need not exist yet.
pub fn real(path: &Path) -> PathBuf {
    let path = std::path::absolute(path).unwrap_or_else(|_| path.into());
    let unsaved = || Some(real(path.parent()?).join(path.file_name()?));
    path.canonicalize().ok().or_else(unsaved).unwrap_or(path)
}

pub fn is_elixir(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "ex" || extension == "exs")
}
