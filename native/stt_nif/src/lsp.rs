//! The language server's side of the protocol, as one call for each thing that happens.

use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use rustler::{Binary, NifTaggedEnum, NifUnitEnum, ResourceArc};
use stt_lsp::{Gap, Scope, Server, Ticket};

struct Conversation(Mutex<Server>);

#[rustler::resource_impl]
impl rustler::Resource for Conversation {}

/// The project, its open files that were checked, and whether all its other files were too.
type Extent = (String, Vec<String>, bool);

#[derive(NifTaggedEnum)]
#[rustler(decode)]
enum Event<'a> {
    Received(Binary<'a>),
    Closed,
    DiskChanged,
    /// A report in the JSON format, and each gap as a file with its first and last line.
    Checked(Extent, String, Vec<(String, u32, u32)>),
    Failed(Extent, String),
    Left(String),
    Hovered(Ticket, Option<String>),
}

#[derive(NifTaggedEnum)]
#[rustler(encode)]
enum Action {
    Write(String),
    Enter(Vec<String>),
    Check(Change, Vec<(String, String)>),
    Hover(Ticket, String, usize, usize),
    Cancel(Ticket),
    Exit(u8),
}

#[derive(NifUnitEnum)]
enum Change {
    Text,
    Project,
}

#[rustler::nif]
fn lsp_open(pages: String) -> ResourceArc<Conversation> {
    let server = Server::new(pages.into(), |path| crate::report::read_source(path.to_str()?));
    ResourceArc::new(Conversation(Mutex::new(server)))
}

#[rustler::nif(schedule = "DirtyIo")]
fn lsp_event(conversation: ResourceArc<Conversation>, event: Event) -> Vec<Action> {
    let mut server = conversation.0.lock().unwrap_or_else(PoisonError::into_inner);
    let actions = match event {
        Event::Received(bytes) => server.receive(&bytes),
        Event::Closed => server.closed(),
        Event::DiskChanged => server.disk_changed(),
        Event::Checked(extent, report, gaps) => {
            let gaps = gaps.into_iter().map(|(file, first, last)| Gap { file: file.into(), lines: first..=last });
            server.checked(&scope(extent), &report, &gaps.collect::<Vec<_>>())
        }
        Event::Failed(extent, why) => server.failed(&scope(extent), &why),
        Event::Left(project) => server.left(&project),
        Event::Hovered(ticket, success_type) => server.hovered(ticket, success_type),
    };
    actions.into_iter().map(action).collect()
}

fn scope((project, files, is_whole): Extent) -> Scope {
    Scope { project, files: files.into_iter().map(PathBuf::from).collect(), is_whole }
}

fn action(action: stt_lsp::Action) -> Action {
    let name = |path: PathBuf| path.to_string_lossy().into_owned();
    match action {
        stt_lsp::Action::Write(bytes) => Action::Write(bytes),
        stt_lsp::Action::Enter(folders) => Action::Enter(folders.into_iter().map(name).collect()),
        stt_lsp::Action::Check(change, texts) => {
            let change = if change == stt_lsp::Change::Text { Change::Text } else { Change::Project };
            Action::Check(change, texts.into_iter().map(|(path, text)| (name(path), text)).collect())
        }
        stt_lsp::Action::Hover { ticket, path, line, column } => Action::Hover(ticket, name(path), line, column),
        stt_lsp::Action::Cancel(ticket) => Action::Cancel(ticket),
        stt_lsp::Action::Exit(status) => Action::Exit(status),
    }
}
