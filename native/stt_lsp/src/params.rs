//! The parameters of the editor's messages. Those of `lsp_types` refuse a whole message for one bare `[` in a URI.

use lsp_types::{Position, Range, TextDocumentContentChangeEvent};
use serde::Deserialize;

use crate::paths::Uri;

#[derive(Deserialize)]
pub struct Named {
    pub uri: Uri,
}

#[derive(Deserialize)]
pub struct Versioned {
    pub uri: Uri,
    pub version: i32,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Open {
    pub text_document: crate::documents::Document,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Edit {
    pub text_document: Versioned,
    pub content_changes: Vec<TextDocumentContentChangeEvent>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Close {
    pub text_document: Named,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Hover {
    pub text_document: Named,
    pub position: Position,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct CodeAction {
    pub text_document: Named,
    pub range: Range,
    pub context: Context,
}

#[derive(Deserialize)]
pub struct Context {
    pub only: Option<Vec<String>>,
}

#[derive(Deserialize)]
pub struct Folders {
    pub event: FolderChanges,
}

#[derive(Deserialize)]
pub struct FolderChanges {
    pub added: Vec<Named>,
    pub removed: Vec<Named>,
}
