//! The conversation with one editor: its open files, what it has been shown, and what it waits for.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use lsp_types::notification::{
    DidChangeConfiguration, DidChangeTextDocument, DidChangeWatchedFiles, DidCloseTextDocument, DidOpenTextDocument,
    DidSaveTextDocument, Exit, Initialized, LogMessage, Notification, PublishDiagnostics, ShowMessage,
};
use lsp_types::request::{CodeActionRequest, HoverRequest, Initialize, Request, Shutdown};
use lsp_types::{self as lsp, MessageType, Uri};
use serde_json::{Value, json};

use crate::problems::{Files, Problem, Report};
use crate::rpc::{self, Code, Error, Message};
use crate::{actions, frames, paths, text};

/// Stands for a request while it is worked on.
pub type Ticket = u64;

#[derive(Debug, PartialEq)]
pub enum Action {
    Write(String),
    /// The folder that the editor has open.
    Enter(PathBuf),
    /// Drop any check that is running, and start one with these texts in place of their files.
    Check(Change, Vec<(PathBuf, String)>),
    /// Find the success type of the function at this place, which is counted as in a finding.
    Hover {
        ticket: Ticket,
        path: PathBuf,
        line: usize,
        column: usize,
    },
    Cancel(Ticket),
    Exit(u8),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Change {
    /// Only the text of open files.
    Text,
    /// Perhaps also which files there are, or how they are built.
    Project,
}

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    New,
    Running,
    ShutDown,
}

struct Document {
    uri: Uri,
    version: i32,
    text: String,
}

pub struct Server {
    /// The folder of the codes' pages.
    pages: PathBuf,
    read: fn(&Path) -> Option<String>,
    reader: frames::Reader,
    phase: Phase,
    documents: BTreeMap<PathBuf, Document>,
    /// What the editor shows, moved along with each edit.
    shown: BTreeMap<PathBuf, Vec<Problem>>,
    /// The files that get diagnostics after the next check even if those are the same.
    edited: BTreeSet<PathBuf>,
    /// What was last said of things that could not be checked, which is not said again.
    complaints: BTreeSet<String>,
    hovers: BTreeMap<Ticket, (Value, PathBuf)>,
    tickets: Ticket,
    change: Option<Change>,
    actions: Vec<Action>,
}

impl Files for Server {
    fn text(&self, path: &Path) -> Option<String> {
        self.documents.get(path).map(|document| document.text.clone()).or_else(|| (self.read)(path))
    }

    fn uri(&self, path: &Path) -> Option<Uri> {
        self.documents.get(path).map(|document| document.uri.clone()).or_else(|| paths::uri(path))
    }
}

impl Server {
    /// `read` gives the text of a file that is not open.
    pub fn new(pages: PathBuf, read: fn(&Path) -> Option<String>) -> Server {
        let (reader, documents, shown, edited, complaints, hovers, tickets, change, actions) = Default::default();
        let phase = Phase::New;
        Server { pages, read, reader, phase, documents, shown, edited, complaints, hovers, tickets, change, actions }
    }

    /// Bytes from the editor. However many edits they hold, they ask for one check.
    pub fn receive(&mut self, bytes: &[u8]) -> Vec<Action> {
        self.reader.push(bytes);
        while let Some(body) = self.reader.pop() {
            match body.map_err(|fault| (Value::Null, fault.into())).and_then(|body| rpc::parse(&body)) {
                Ok(Message::Request { id, method, params }) => {
                    if let Some(result) = self.request(&id, &method, params).transpose() {
                        self.respond(&id, result);
                    }
                }
                Ok(Message::Notification { method, params }) => {
                    if let Err(Error(_, problem)) = self.notification(&method, params) {
                        self.log(MessageType::ERROR, &format!("{method}: {problem}"));
                    }
                }
                Ok(Message::Response) => {}
                Err((id, error)) => self.respond(&id, Err(error)),
            }
        }
        self.start_check();
        std::mem::take(&mut self.actions)
    }

    /// The editor has closed the stream.
    pub fn closed(&self) -> Vec<Action> {
        vec![Action::Exit(u8::from(self.phase != Phase::ShutDown))]
    }

    /// The result of the last check that was asked for. A file that could not be checked keeps its findings.
    pub fn checked(&mut self, result: Result<Report, String>) -> Vec<Action> {
        let (mut problems, said) = (self.shown.clone(), std::mem::take(&mut self.complaints));
        match result {
            Ok(Report { findings, skipped }) => {
                let unread: BTreeSet<_> = skipped.iter().map(|skipped| paths::real(&skipped.file)).collect();
                problems.retain(|path, _| unread.contains(path));
                let found = findings.into_iter().map(|finding| Problem::new(finding, self));
                for problem in found.filter(|problem| !unread.contains(&problem.headline.path)) {
                    problems.entry(problem.headline.path.clone()).or_default().push(problem);
                }
                for skipped in skipped {
                    let complaint = format!("{}: not checked: {}", skipped.file.display(), skipped.reason);
                    if !said.contains(&complaint) {
                        self.log(MessageType::WARNING, &complaint);
                    }
                    self.complaints.insert(complaint);
                }
            }
            Err(complaint) => {
                if !said.contains(&complaint) {
                    let message = format!("stt: {complaint}");
                    self.notify::<ShowMessage>(&lsp::ShowMessageParams { typ: MessageType::ERROR, message });
                }
                self.complaints.insert(complaint);
            }
        }
        let before = std::mem::replace(&mut self.shown, problems);
        let mut changed = std::mem::take(&mut self.edited);
        let all = before.keys().chain(self.shown.keys());
        changed.extend(all.filter(|path| before.get(*path) != self.shown.get(*path)).cloned());
        changed.iter().for_each(|path| self.publish(path));
        std::mem::take(&mut self.actions)
    }

    /// The answer to an [`Action::Hover`].
    pub fn hovered(&mut self, ticket: Ticket, success_type: Option<String>) -> Vec<Action> {
        if let Some((id, path)) = self.hovers.remove(&ticket) {
            let language = if paths::is_elixir(&path) { "elixir" } else { "erlang" };
            let hover = success_type.map(|text| {
                let value = format!("```{language}\n{text}\n```");
                let contents =
                    lsp::HoverContents::Markup(lsp::MarkupContent { kind: lsp::MarkupKind::Markdown, value });
                lsp::Hover { contents, range: None }
            });
            self.respond(&id, Ok(json!(hover)));
        }
        std::mem::take(&mut self.actions)
    }

    /// None if the answer comes later.
    fn request(&mut self, id: &Value, method: &str, params: Value) -> Result<Option<Value>, Error> {
        match (self.phase, method) {
            (Phase::New, Initialize::METHOD) => Ok(Some(self.initialize(&params))),
            (Phase::New, _) => Err(Error(Code::NotInitialized, "initialize must come first".into())),
            (Phase::ShutDown, _) => Err(Error(Code::InvalidRequest, "the server has been shut down".into())),
            (_, Initialize::METHOD) => Err(Error(Code::InvalidRequest, "the server is initialized already".into())),
            (_, Shutdown::METHOD) => {
                self.phase = Phase::ShutDown;
                Ok(Some(Value::Null))
            }
            (_, HoverRequest::METHOD) => Ok(self.hover(id, &rpc::params(params)?).is_none().then_some(Value::Null)),
            (_, CodeActionRequest::METHOD) => Ok(Some(json!(self.code_actions(&rpc::params(params)?)))),
            _ => Err(Error(Code::MethodNotFound, format!("stt does not answer {method}"))),
        }
    }

    /// Only the folder is read, so that a capability in a form that is newer than ours does no harm.
    fn initialize(&mut self, params: &Value) -> Value {
        let folder = |pointer| paths::path(&params.pointer(pointer)?.as_str()?.parse().ok()?);
        let root = folder("/rootUri").or_else(|| folder("/workspaceFolders/0/uri"));
        self.actions.extend(root.or_else(|| Some(params.get("rootPath")?.as_str()?.into())).map(Action::Enter));
        self.phase = Phase::Running;
        let sync = lsp::TextDocumentSyncOptions {
            open_close: Some(true),
            change: Some(lsp::TextDocumentSyncKind::FULL),
            save: Some(true.into()),
            ..Default::default()
        };
        let capabilities = lsp::ServerCapabilities {
            text_document_sync: Some(sync.into()),
            hover_provider: Some(true.into()),
            code_action_provider: Some(true.into()),
            ..Default::default()
        };
        let server_info = lsp::ServerInfo { name: "stt".into(), version: Some(env!("CARGO_PKG_VERSION").into()) };
        json!(lsp::InitializeResult { capabilities, server_info: Some(server_info) })
    }

    fn notification(&mut self, method: &str, params: Value) -> Result<(), Error> {
        match method {
            Exit::METHOD => self.actions.extend(self.closed()),
            _ if self.phase != Phase::Running => {}
            DidOpenTextDocument::METHOD => self.open(rpc::params(params)?),
            DidChangeTextDocument::METHOD => self.edit(rpc::params(params)?)?,
            DidCloseTextDocument::METHOD => self.close(&rpc::params(params)?),
            Initialized::METHOD
            | DidSaveTextDocument::METHOD
            | DidChangeWatchedFiles::METHOD
            | DidChangeConfiguration::METHOD => self.change = Some(Change::Project),
            lsp::notification::Cancel::METHOD => self.cancel(&params["id"]),
            _ => {}
        }
        Ok(())
    }

    fn open(&mut self, params: lsp::DidOpenTextDocumentParams) {
        let lsp::TextDocumentItem { uri, version, text, .. } = params.text_document;
        let Some(path) = paths::path(&uri) else { return };
        self.replace(path, Document { uri, version, text });
        self.change = Some(Change::Project);
    }

    fn edit(&mut self, params: lsp::DidChangeTextDocumentParams) -> Result<(), Error> {
        let lsp::VersionedTextDocumentIdentifier { uri, version } = params.text_document;
        let Some(path) = paths::path(&uri) else { return Ok(()) };
        let not_open = || Error(Code::InvalidParams, format!("{} is not open", path.display()));
        let mut text = self.documents.get(&path).ok_or_else(not_open)?.text.clone();
        for change in params.content_changes {
            text.replace_range(change.range.map_or(0..text.len(), |range| text::bytes(&text, range)), &change.text);
        }
        self.replace(path, Document { uri, version, text });
        self.change.get_or_insert(Change::Text);
        Ok(())
    }

    fn replace(&mut self, path: PathBuf, document: Document) {
        self.move_marks(&path, &document.text);
        self.documents.insert(path.clone(), document);
        self.edited.insert(path);
    }

    fn close(&mut self, params: &lsp::DidCloseTextDocumentParams) {
        let Some(path) = paths::path(&params.text_document.uri) else { return };
        // The editor may know the file by a name that goes through a link, and the next check will not use that one.
        let uri = params.text_document.uri.clone();
        self.notify::<PublishDiagnostics>(&lsp::PublishDiagnosticsParams::new(uri, Vec::new(), None));
        self.shown.remove(&path);
        self.edited.remove(&path);
        self.documents.remove(&path);
        self.change = Some(Change::Project);
    }

    fn move_marks(&mut self, path: &Path, new: &str) {
        let Some(old) = self.text(path) else { return };
        let edit = text::Edit::between(&old, new);
        for mark in self.shown.values_mut().flatten().flat_map(Problem::marks).filter(|mark| mark.path == path) {
            mark.range = edit.moved(mark.range);
        }
    }

    fn start_check(&mut self) {
        if let Some(change) = self.change.take().filter(|_| self.phase == Phase::Running) {
            let texts = self.documents.iter().map(|(path, document)| (path.clone(), document.text.clone()));
            self.actions.push(Action::Check(change, texts.collect()));
        }
    }

    /// None if there is nothing to look for.
    fn hover(&mut self, id: &Value, place: &lsp::TextDocumentPositionParams) -> Option<()> {
        let path = paths::path(&place.text_document.uri)?;
        let text = &self.documents.get(&path)?.text;
        let (line, column) = text::finding_place(text, text::offset(text, place.position));
        // The check brings the newest text with it.
        self.start_check();
        self.tickets += 1;
        self.hovers.insert(self.tickets, (id.clone(), path.clone()));
        self.actions.push(Action::Hover { ticket: self.tickets, path, line, column });
        Some(())
    }

    fn cancel(&mut self, id: &Value) {
        if let Some((&ticket, _)) = self.hovers.iter().find(|(_, (waiting, _))| waiting == id) {
            self.hovers.remove(&ticket);
            self.actions.push(Action::Cancel(ticket));
            self.respond(id, Err(Error(Code::Cancelled, "cancelled".into())));
        }
    }

    fn code_actions(&self, params: &lsp::CodeActionParams) -> Vec<lsp::CodeAction> {
        let is_fix =
            |kind: &lsp::CodeActionKind| [lsp::CodeActionKind::QUICKFIX, lsp::CodeActionKind::EMPTY].contains(kind);
        let is_wanted = params.context.only.as_ref().is_none_or(|kinds| kinds.iter().any(is_fix));
        let problems = paths::path(&params.text_document.uri).and_then(|path| self.shown.get(&path));
        let is_here = |problem: &&Problem| {
            let range = problem.headline.range;
            is_wanted && range.start.line <= params.range.end.line && params.range.start.line <= range.end.line
        };
        let offered = |problem: &Problem| actions::offered(problem, &problem.diagnostic(&self.pages, self), self);
        problems.into_iter().flatten().filter(is_here).flat_map(offered).collect()
    }

    fn publish(&mut self, path: &Path) {
        let Some(uri) = self.uri(path) else { return };
        let problems = self.shown.get(path).into_iter().flatten();
        let diagnostics = problems.map(|problem| problem.diagnostic(&self.pages, self)).collect();
        let version = self.documents.get(path).map(|document| document.version);
        self.notify::<PublishDiagnostics>(&lsp::PublishDiagnosticsParams { uri, diagnostics, version });
    }

    fn log(&mut self, typ: MessageType, message: &str) {
        self.notify::<LogMessage>(&lsp::LogMessageParams { typ, message: format!("stt: {message}") });
    }

    fn notify<N: Notification>(&mut self, params: &N::Params) {
        self.actions.push(Action::Write(rpc::notification::<N>(params)));
    }

    fn respond(&mut self, id: &Value, result: Result<Value, Error>) {
        self.actions.push(Action::Write(rpc::response(id, result)));
    }
}
