//! The files that the editor has open, in front of those on the disk, and the names that it knows files by.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use crate::paths::{self, Uri};

#[derive(serde::Deserialize)]
pub struct Document {
    pub uri: Uri,
    pub version: i32,
    pub text: String,
}

pub struct Documents {
    /// By their real paths. Through links, one file can be open under several names; the last edited one counts.
    open: BTreeMap<PathBuf, Vec<Document>>,
    /// The editor's folders: each one's real path, and its name without a final slash.
    folders: Vec<(PathBuf, Uri)>,
    read: fn(&Path) -> Option<String>,
}

impl Documents {
    pub fn new(read: fn(&Path) -> Option<String>) -> Documents {
        Documents { open: BTreeMap::new(), folders: Vec::new(), read }
    }

    pub fn add_folder(&mut self, uri: &str) {
        let new = paths::path(uri).filter(|path| self.folders.iter().all(|(known, _)| known != path));
        self.folders.extend(new.map(|path| (path, uri.strip_suffix('/').unwrap_or(uri).into())));
    }

    pub fn remove_folder(&mut self, uri: &str) {
        let (real, name) = (paths::path(uri), uri.strip_suffix('/').unwrap_or(uri));
        self.folders.retain(|(path, known)| known != name && Some(path) != real.as_ref());
    }

    pub fn folders(&self) -> Vec<PathBuf> {
        self.folders.iter().map(|(path, _)| path.clone()).collect()
    }

    /// An open document with the path that it had when it was opened, since a link may have changed.
    pub fn find(&self, uri: &str) -> Option<(&PathBuf, &Document)> {
        let mut documents = self.open.iter().flat_map(|(path, all)| all.iter().map(move |document| (path, document)));
        let respelled =
            || self.open.get_key_value(&paths::path(uri)?).and_then(|(path, all)| Some((path, all.last()?)));
        documents.find(|(_, document)| document.uri == uri).or_else(respelled)
    }

    pub fn insert(&mut self, path: PathBuf, document: Document) {
        let all = self.open.entry(path).or_default();
        all.retain(|other| other.uri != document.uri);
        all.push(document);
    }

    pub fn remove(&mut self, path: &Path, uri: &str) {
        self.open.get_mut(path).into_iter().for_each(|all| all.retain(|document| document.uri != uri));
        self.open.retain(|_, all| !all.is_empty());
    }

    pub fn texts(&self) -> Vec<(PathBuf, String)> {
        self.open.iter().filter_map(|(path, all)| Some((path.clone(), all.last()?.text.clone()))).collect()
    }

    pub fn text(&self, path: &Path) -> Option<String> {
        self.open.get(path).and_then(|all| Some(all.last()?.text.clone())).or_else(|| (self.read)(path))
    }

    /// The names that the editor knows the file by, each with its version if it is open.
    pub fn names(&self, path: &Path) -> Vec<(Uri, Option<i32>)> {
        if let Some(all) = self.open.get(path) {
            return all.iter().map(|document| (document.uri.clone(), Some(document.version))).collect();
        }
        let inside = self.folders.iter().filter_map(|(folder, uri)| Some((path.strip_prefix(folder).ok()?, uri)));
        let nearest = inside.min_by_key(|(rest, _)| rest.as_os_str().len());
        let uri = nearest.map_or_else(|| paths::uri(path), |(rest, folder)| paths::below(folder, rest));
        uri.map(|uri| (uri, None)).into_iter().collect()
    }

    pub fn uri(&self, path: &Path) -> Option<Uri> {
        Some(self.names(path).pop()?.0)
    }
}
