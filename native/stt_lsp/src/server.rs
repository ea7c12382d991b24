//! The conversation with one editor: each message, and what it calls for.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use lsp_types::notification::{
    DidChangeConfiguration, DidChangeTextDocument, DidChangeWatchedFiles, DidChangeWorkspaceFolders,
    DidCloseTextDocument, DidOpenTextDocument, DidSaveTextDocument, Exit, Initialized, LogMessage, Notification,
    PublishDiagnostics, ShowMessage,
};
use lsp_types::request::{
    ApplyWorkspaceEdit, CodeActionRequest, ExecuteCommand, HoverRequest, Initialize, RegisterCapability, Request,
    Shutdown,
};
use lsp_types::{self as lsp, MessageType};
use serde_json::{Value, json};

use crate::client::Client;
use crate::documents::{Document, Documents};
use crate::problems::Report;
use crate::rpc::{self, Code, Error, Message};
use crate::shown::{Gap, Scope, Shown};
use crate::{actions, frames, params, paths, text};

/// Beams are left out: a build writes them one by one, and each would start the check again.
const WATCHED: [&str; 2] =
    ["**/*.{erl,hrl,yrl,xrl,escript,ex,src,config,script,mk}", "**/{Makefile,Emakefile,mix.exs,rebar.lock}"];

/// Stands for a request while it is worked on.
pub type Ticket = u64;

#[derive(Debug, PartialEq)]
pub enum Action {
    Write(String),
    /// The folders that the editor has open.
    Enter(Vec<PathBuf>),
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
    client: Client,
    documents: Documents,
    shown: Shown,
    /// What was last said of the things in each project that could not be checked, which is not said again.
    complaints: BTreeMap<String, BTreeSet<String>>,
    hovers: BTreeMap<Ticket, (Value, PathBuf)>,
    /// Also numbers the server's own requests.
    tickets: Ticket,
    change: Option<Change>,
    actions: Vec<Action>,
}

impl Server {
    /// `pages` is the folder of the codes' pages, and `read` gives the text of a file that is not open.
    pub fn new(pages: PathBuf, read: fn(&Path) -> Option<String>) -> Server {
        let (documents, shown) = (Documents::new(read), Shown::new(pages));
        let (reader, client, complaints, hovers, tickets, change, actions) = Default::default();
        Server { reader, phase: Phase::New, client, documents, shown, complaints, hovers, tickets, change, actions }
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

    /// A file that a check has read is no longer the same, or one has come or gone.
    pub fn disk_changed(&mut self) -> Vec<Action> {
        self.change = Some(Change::Project);
        self.receive(&[])
    }

    /// A report in the JSON format, on the newest texts.
    pub fn checked(&mut self, scope: &Scope, report: &str, gaps: &[Gap]) -> Vec<Action> {
        let report: Report = match serde_json::from_str(report) {
            Ok(report) => report,
            Err(error) => return self.failed(scope, &format!("its own report cannot be read: {error}")),
        };
        let complaints =
            report.skipped.iter().map(|each| format!("{}: not checked: {}", each.file.display(), each.reason));
        let mut complaints: BTreeSet<_> = complaints.collect();
        let said = self.complaints.remove(&scope.project).unwrap_or_default();
        (&complaints - &said).iter().for_each(|complaint| self.log(MessageType::WARNING, complaint));
        complaints.extend(said.into_iter().filter(|_| !scope.is_whole));
        self.complaints.insert(scope.project.clone(), complaints);
        let files = self.shown.renew(scope, report, gaps, &self.documents);
        self.publish(&files)
    }

    /// No check could be made.
    pub fn failed(&mut self, scope: &Scope, why: &str) -> Vec<Action> {
        if self.complaints.entry(scope.project.clone()).or_default().insert(why.into()) {
            self.notify::<ShowMessage>(&json!({"type": MessageType::ERROR, "message": format!("stt: {why}")}));
        }
        let files = self.shown.fail(scope, why, &self.documents);
        self.publish(&files)
    }

    /// The editor has nothing of this project open any more.
    pub fn left(&mut self, project: &str) -> Vec<Action> {
        self.complaints.remove(project);
        let files = self.shown.leave(project);
        self.publish(&files)
    }

    /// The answer to an [`Action::Hover`].
    pub fn hovered(&mut self, ticket: Ticket, success_type: Option<String>) -> Vec<Action> {
        if let Some((id, path)) = self.hovers.remove(&ticket) {
            let language = if paths::is_elixir(&path) { "elixir" } else { "erlang" };
            let hover = success_type.map(|text| match self.client.shows_markdown {
                true => json!({"contents": {"kind": "markdown", "value": format!("```{language}\n{text}\n```")}}),
                false => json!({"contents": {"kind": "plaintext", "value": text}}),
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
            (_, ExecuteCommand::METHOD) => self.execute(&params).map(|()| Some(Value::Null)),
            _ => Err(Error(Code::MethodNotFound, format!("stt does not answer {method}"))),
        }
    }

    fn initialize(&mut self, params: &Value) -> Value {
        self.client = Client::new(&params["capabilities"]);
        let listed = params["workspaceFolders"].as_array().into_iter().flatten().map(|folder| &folder["uri"]);
        let uris = std::iter::once(&params["rootUri"]).chain(listed).filter_map(|uri| Some(uri.as_str()?.to_owned()));
        let root_path = params["rootPath"].as_str().and_then(|path| paths::uri(&std::path::absolute(path).ok()?));
        uris.chain(root_path).for_each(|uri| self.documents.add_folder(&uri));
        self.actions.push(Action::Enter(self.documents.folders()));
        self.phase = Phase::Running;
        let sync = lsp::TextDocumentSyncOptions {
            open_close: Some(true),
            change: Some(lsp::TextDocumentSyncKind::FULL),
            save: Some(true.into()),
            ..Default::default()
        };
        let commands = lsp::ExecuteCommandOptions { commands: vec![actions::APPLY.into()], ..Default::default() };
        let folders = lsp::WorkspaceFoldersServerCapabilities {
            supported: Some(true),
            change_notifications: Some(lsp::OneOf::Left(true)),
        };
        let capabilities = lsp::ServerCapabilities {
            text_document_sync: Some(sync.into()),
            hover_provider: Some(true.into()),
            code_action_provider: Some((self.client.takes_actions || self.client.applies_edits).into()),
            execute_command_provider: (self.client.applies_edits && !self.client.takes_actions).then_some(commands),
            workspace: Some(lsp::WorkspaceServerCapabilities {
                workspace_folders: Some(folders),
                file_operations: None,
            }),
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
            DidChangeWorkspaceFolders::METHOD => self.change_folders(&rpc::params(params)?),
            Initialized::METHOD => self.start(),
            DidSaveTextDocument::METHOD | DidChangeWatchedFiles::METHOD | DidChangeConfiguration::METHOD => {
                self.change = Some(Change::Project);
            }
            lsp::notification::Cancel::METHOD => self.cancel(&params["id"]),
            _ => {}
        }
        Ok(())
    }

    fn start(&mut self) {
        if self.client.watches_files {
            let options = json!({"watchers": WATCHED.map(|pattern| json!({"globPattern": pattern}))});
            let watch = json!({"id": "files", "method": DidChangeWatchedFiles::METHOD, "registerOptions": options});
            self.ask::<RegisterCapability>(&json!({"registrations": [watch]}));
        }
        self.change = Some(Change::Project);
    }

    fn change_folders(&mut self, params: &params::Folders) {
        params.event.removed.iter().for_each(|folder| self.documents.remove_folder(&folder.uri));
        params.event.added.iter().for_each(|folder| self.documents.add_folder(&folder.uri));
        self.actions.push(Action::Enter(self.documents.folders()));
        self.change = Some(Change::Project);
    }

    fn open(&mut self, params: params::Open) {
        let Some(path) = paths::path(&params.text_document.uri) else { return };
        self.replace(path, params.text_document);
        self.change = Some(Change::Project);
    }

    fn edit(&mut self, params: params::Edit) -> Result<(), Error> {
        let params::Versioned { uri, version } = params.text_document;
        let Some(named) = paths::path(&uri) else { return Ok(()) };
        let not_open = || Error(Code::InvalidParams, format!("{} is not open", named.display()));
        let (path, Document { uri, text, .. }) = self.documents.find(&uri).ok_or_else(not_open)?;
        let mut text = text.clone();
        for change in params.content_changes {
            text.replace_range(change.range.map_or(0..text.len(), |range| text::bytes(&text, range)), &change.text);
        }
        self.replace(path.clone(), Document { uri: uri.clone(), version, text });
        self.change.get_or_insert(Change::Text);
        Ok(())
    }

    fn replace(&mut self, path: PathBuf, document: Document) {
        self.shown.follow_edit(&path, &self.documents.text(&path).unwrap_or_default(), &document.text);
        self.documents.insert(path, document);
    }

    /// The places were those of the text that has been dropped, so the findings wait for the next check.
    fn close(&mut self, params: &params::Close) {
        let Some((path, document)) = self.documents.find(&params.text_document.uri) else { return };
        let (path, uri) = (path.clone(), document.uri.clone());
        self.shown.forget(&path);
        self.publish_file(&path);
        self.documents.remove(&path, &uri);
        self.change = Some(Change::Project);
    }

    fn start_check(&mut self) {
        if let Some(change) = self.change.take().filter(|_| self.phase == Phase::Running) {
            self.actions.push(Action::Check(change, self.documents.texts()));
        }
    }

    /// None if there is nothing to look for.
    fn hover(&mut self, id: &Value, place: &params::Hover) -> Option<()> {
        let (path, Document { text, .. }) = self.documents.find(&place.text_document.uri)?;
        let (path, (line, column)) = (path.clone(), text::finding_place(text, text::offset(text, place.position)));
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

    fn code_actions(&self, params: &params::CodeAction) -> Vec<Value> {
        let is_fix = |kind: &String| kind == "quickfix" || kind.is_empty();
        let is_wanted = params.context.only.as_ref().is_none_or(|kinds| kinds.iter().any(is_fix));
        let path = paths::path(&params.text_document.uri).filter(|_| is_wanted);
        path.map_or(Vec::new(), |path| self.shown.code_actions(&path, params.range, &self.documents, &self.client))
    }

    fn execute(&mut self, params: &Value) -> Result<(), Error> {
        let edit = &params["arguments"][0];
        if params["command"] != actions::APPLY || !edit.is_object() {
            return Err(Error(Code::InvalidParams, format!("stt's only command is {}, with an edit", actions::APPLY)));
        }
        self.ask::<ApplyWorkspaceEdit>(&json!({"edit": edit}));
        Ok(())
    }

    fn publish(&mut self, files: &BTreeSet<PathBuf>) -> Vec<Action> {
        files.iter().for_each(|path| self.publish_file(path));
        std::mem::take(&mut self.actions)
    }

    fn publish_file(&mut self, path: &Path) {
        let publications = self.shown.publish(path, &self.documents, &self.client);
        publications.iter().for_each(|each| self.notify::<PublishDiagnostics>(each));
    }

    fn log(&mut self, typ: MessageType, message: &str) {
        self.notify::<LogMessage>(&json!({"type": typ, "message": format!("stt: {message}")}));
    }

    fn notify<N: Notification>(&mut self, params: &Value) {
        self.actions.push(Action::Write(rpc::notification(N::METHOD, params)));
    }

    fn ask<R: Request>(&mut self, params: &Value) {
        self.tickets += 1;
        self.actions.push(Action::Write(rpc::request(self.tickets, R::METHOD, params)));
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
    fn a_findings_level_is_its_severity() {
        let finding =
            |code| json!({"code": code, "file": "/m.erl", "line": 1, "column": 4, "message": "", "trace": []});
        let report = json!({"findings": [finding("undef")], "warnings": [finding("rejected_value")], "skipped": []});
        let scope = Scope { project: String::new(), files: Vec::new(), is_whole: true };
        let actions = with_open_file().checked(&scope, &report.to_string(), &[]);
        let [Action::Write(bytes)] = &actions[..] else { panic!("{actions:?}") };
        let message: Value = serde_json::from_str(&bytes[bytes.find('{').expect("a body")..]).expect("JSON");
        let diagnostics = message["params"]["diagnostics"].as_array().expect("a list");
        let levels: Vec<_> = diagnostics.iter().map(|each| json!([each["code"], each["severity"]])).collect();
        assert_eq!(levels, [json!(["undef", 1]), json!(["rejected_value", 2])]);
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
