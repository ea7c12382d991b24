//! The files that the editor has open, in front of those on the disk.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use lsp_types::Uri;

use crate::paths;

pub struct Document {
    pub uri: Uri,
    pub version: i32,
    pub text: String,
}

pub struct Documents {
    /// By their real paths.
    pub open: BTreeMap<PathBuf, Document>,
    pub read: fn(&Path) -> Option<String>,
}

impl Documents {
    pub fn text(&self, path: &Path) -> Option<String> {
        self.open.get(path).map(|document| document.text.clone()).or_else(|| (self.read)(path))
    }

    /// The name that the editor knows the file by.
    pub fn uri(&self, path: &Path) -> Option<Uri> {
        self.open.get(path).map(|document| document.uri.clone()).or_else(|| paths::uri(path))
    }
}
