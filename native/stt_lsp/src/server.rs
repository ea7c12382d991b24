//! The conversation with one editor: each message, and what it calls for.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use lsp_types::notification::{
    DidChangeConfiguration, DidChangeTextDocument, DidChangeWatchedFiles, DidCloseTextDocument, DidOpenTextDocument,
    DidSaveTextDocument, Exit, Initialized, LogMessage, Notification, PublishDiagnostics, ShowMessage,
};
use lsp_types::request::{CodeActionRequest, HoverRequest, Initialize, Request, Shutdown};
use lsp_types::{self as lsp, MessageType};
use serde_json::{Value, json};

use crate::documents::{Document, Documents};
use crate::problems::Report;
use crate::rpc::{self, Code, Error, Message};
use crate::shown::{Scope, Shown};
use crate::{frames, paths, text};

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

pub struct Server {
    reader: frames::Reader,
    phase: Phase,
    documents: Documents,
    shown: Shown,
    /// What was last said of things that could not be checked, which is not said again.
    complaints: BTreeSet<String>,
    hovers: BTreeMap<Ticket, (Value, PathBuf)>,
    tickets: Ticket,
    change: Option<Change>,
    actions: Vec<Action>,
}

impl Server {
    /// `pages` is the folder of the codes' pages, and `read` gives the text of a file that is not open.
    pub fn new(pages: PathBuf, read: fn(&Path) -> Option<String>) -> Server {
        let (documents, shown) = (Documents { open: BTreeMap::new(), read }, Shown::new(pages));
        let (reader, complaints, hovers, tickets, change, actions) = Default::default();
        Server { reader, phase: Phase::New, documents, shown, complaints, hovers, tickets, change, actions }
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

    /// The project's beams have changed.
    pub fn recompiled(&mut self) -> Vec<Action> {
        self.change = Some(Change::Project);
        self.receive(&[])
    }

    /// A report in the JSON format, on the newest texts.
    pub fn checked(&mut self, scope: &Scope, report: &str) -> Vec<Action> {
        let report: Report = match serde_json::from_str(report) {
            Ok(report) => report,
            Err(error) => return self.failed(format!("its own report cannot be read: {error}")),
        };
        let complaints =
            report.skipped.iter().map(|each| format!("{}: not checked: {}", each.file.display(), each.reason));
        let complaints: BTreeSet<_> = complaints.collect();
        (&complaints - &self.complaints).iter().for_each(|complaint| self.log(MessageType::WARNING, complaint));
        if *scope == Scope::Project {
            self.complaints.clear();
        }
        self.complaints.extend(complaints);
        self.shown.renew(scope, report, &self.documents);
        self.publish(scope)
    }

    /// No check could be made, so all findings stay.
    pub fn failed(&mut self, why: String) -> Vec<Action> {
        let message = format!("stt: {why}");
        if self.complaints.insert(why) {
            self.notify::<ShowMessage>(&lsp::ShowMessageParams { typ: MessageType::ERROR, message });
        }
        self.publish(&Scope::Project)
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
        let mut text = self.documents.open.get(&path).ok_or_else(not_open)?.text.clone();
        for change in params.content_changes {
            text.replace_range(change.range.map_or(0..text.len(), |range| text::bytes(&text, range)), &change.text);
        }
        self.replace(path, Document { uri, version, text });
        self.change.get_or_insert(Change::Text);
        Ok(())
    }

    fn replace(&mut self, path: PathBuf, document: Document) {
        self.shown.follow_edit(&path, &self.documents.text(&path).unwrap_or_default(), &document.text);
        self.documents.open.insert(path, document);
    }

    fn close(&mut self, params: &lsp::DidCloseTextDocumentParams) {
        let Some(path) = paths::path(&params.text_document.uri) else { return };
        // The editor may know the file by a name that goes through a link, and the next check will not use that one.
        let uri = params.text_document.uri.clone();
        self.notify::<PublishDiagnostics>(&lsp::PublishDiagnosticsParams::new(uri, Vec::new(), None));
        self.shown.forget(&path);
        self.documents.open.remove(&path);
        self.change = Some(Change::Project);
    }

    fn start_check(&mut self) {
        if let Some(change) = self.change.take().filter(|_| self.phase == Phase::Running) {
            let texts = self.documents.open.iter().map(|(path, document)| (path.clone(), document.text.clone()));
            self.actions.push(Action::Check(change, texts.collect()));
        }
    }

    /// None if there is nothing to look for.
    fn hover(&mut self, id: &Value, place: &lsp::TextDocumentPositionParams) -> Option<()> {
        let path = paths::path(&place.text_document.uri)?;
        let text = &self.documents.open.get(&path)?.text;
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
        let path = paths::path(&params.text_document.uri).filter(|_| is_wanted);
        path.map_or(Vec::new(), |path| self.shown.code_actions(&path, params.range, &self.documents))
    }

    fn publish(&mut self, scope: &Scope) -> Vec<Action> {
        self.shown.publish(scope, &self.documents).iter().for_each(|each| self.notify::<PublishDiagnostics>(each));
        std::mem::take(&mut self.actions)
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

#[cfg(test)]
mod tests {
    use super::*;

    fn send(server: &mut Server, messages: &[Value]) -> Vec<Action> {
        server
            .receive(messages.iter().map(|message| frames::frame(&message.to_string())).collect::<String>().as_bytes())
    }

    fn with_open_file() -> Server {
        let mut server = Server::new("/pages".into(), |_| None);
        let document = json!({"uri": "file:///m.erl", "languageId": "erlang", "version": 1, "text": "é😀 f()"});
        let open = json!({"method": "textDocument/didOpen", "params": {"textDocument": document}});
        send(&mut server, &[json!({"id": 0, "method": "initialize"}), open]);
        server
    }

    fn is_error(action: &Action, code: Code) -> bool {
        matches!(action, Action::Write(bytes) if bytes.contains(&format!("\"code\":{}", code as i32)))
    }

    #[test]
    fn edits_that_come_together_ask_for_one_check() {
        let edit = |change| {
            let params = json!({"textDocument": {"uri": "file:///m.erl", "version": 2}, "contentChanges": [change]});
            json!({"method": "textDocument/didChange", "params": params})
        };
        let range = json!({"start": {"line": 0, "character": 2}, "end": {"line": 0, "character": 3}});
        let edits = [edit(json!({"text": "😀ab"})), edit(json!({"range": range, "text": "c"}))];
        assert_eq!(
            send(&mut with_open_file(), &edits),
            [Action::Check(Change::Text, vec![("/m.erl".into(), "😀cb".into())])]
        );
    }

    #[test]
    fn a_cancelled_hover_is_answered_once() {
        let mut server = with_open_file();
        let place = json!({"textDocument": {"uri": "file:///m.erl"}, "position": {"line": 0, "character": 4}});
        let asked = send(&mut server, &[json!({"id": "a", "method": "textDocument/hover", "params": place})]);
        assert_eq!(asked, [Action::Hover { ticket: 1, path: "/m.erl".into(), line: 1, column: 4 }]);
        let cancelled = send(&mut server, &[json!({"method": "$/cancelRequest", "params": {"id": "a"}})]);
        assert!(matches!(&cancelled[..], [Action::Cancel(1), answer] if is_error(answer, Code::Cancelled)));
        assert_eq!(server.hovered(1, None), []);
    }

    #[test]
    fn requests_are_refused_before_the_start_and_after_the_end() {
        let shutdown = [json!({"id": 1, "method": "shutdown"})];
        assert!(is_error(&send(&mut Server::new("/".into(), |_| None), &shutdown)[0], Code::NotInitialized));
        let mut server = with_open_file();
        assert_eq!(server.closed(), [Action::Exit(1)]);
        send(&mut server, &shutdown);
        assert!(is_error(&send(&mut server, &shutdown)[0], Code::InvalidRequest));
        assert_eq!(server.closed(), [Action::Exit(0)]);
    }
}
