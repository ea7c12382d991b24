//! The NIF. Work runs on threads of our own, with large stacks, all joined before a call returns.

mod allocator;
mod files;
mod lsp;
mod recorder;
mod report;
mod session;
mod terms;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::Ordering;
use std::sync::mpsc::{self, Sender};

use rayon::prelude::*;
use recorder::Recorder;
use rustler::{Env, LocalPid, NifTaggedEnum, ResourceArc, Term};
use session::{Session, Source};
use stt_core::{Stage, Wanted};
use terms::{Answer, Entry, Message};

#[global_allocator]
static ALLOCATOR: allocator::Allocator = allocator::Allocator;

#[derive(Debug, thiserror::Error)]
enum Error {
    #[error("the analysis could not start its threads ({0}); give it more memory, or fewer with --jobs")]
    Threads(#[from] rayon::ThreadPoolBuildError),
    #[error("it is not valid UTF-8; save it in that encoding")]
    Encoding(#[from] std::string::FromUtf8Error),
    #[error("{0}; correct it")]
    Syntax(#[from] stt_lang::ParseError),
    #[error("stt itself failed on it; please report this as a bug")]
    Panic,
}

#[derive(NifTaggedEnum)]
enum Task {
    Check,
    CheckWithPossible,
    /// A file's name without its folders, and a line.
    Why(String, u32),
    Types,
    Lang,
    Pmrs,
    Carta,
    Dot,
}

#[rustler::nif]
fn open(coordinator: LocalPid) -> ResourceArc<Session> {
    ResourceArc::new(Session::new(coordinator))
}

/// Gives the session its directory, before any analysis.
#[rustler::nif(schedule = "DirtyIo")]
fn describe(session: ResourceArc<Session>, entries: Vec<(Entry, Vec<String>)>) {
    _ = session.directory.set(entries.into_iter().collect());
}

/// Answers a `need` message. `path` is given for a text written by hand.
#[rustler::nif]
fn provide(session: ResourceArc<Session>, name: String, text: Term, path: Option<String>) {
    session.provide(name, text.is_binary().then(|| Source::new(text, path)));
}

#[rustler::nif]
fn cancel(session: ResourceArc<Session>) {
    session.cancel();
}

/// The translators that the call waits for need the dirty CPU schedulers to collect their garbage.
#[rustler::nif(schedule = "DirtyIo")]
fn analyse_on_io(
    env: Env,
    session: ResourceArc<Session>,
    names: Vec<String>,
    task: Task,
    jobs: usize,
) -> Option<String> {
    analyse(env, &session, &names, &task, jobs)
}

/// For a VM with one dirty I/O scheduler, which the translators need to read files.
#[rustler::nif(schedule = "DirtyCpu")]
fn analyse_on_cpu(
    env: Env,
    session: ResourceArc<Session>,
    names: Vec<String>,
    task: Task,
    jobs: usize,
) -> Option<String> {
    analyse(env, &session, &names, &task, jobs)
}

/// Sends a `done` message for each module, and gives the error that stopped it all, if any.
fn analyse(env: Env, session: &Session, names: &[String], task: &Task, jobs: usize) -> Option<String> {
    let (outbox, messages) = mpsc::channel();
    let work = |outbox: &mut Sender<Message>, name: &String| {
        let library = Recorder::new(session, outbox);
        let answer = catch_unwind(AssertUnwindSafe(|| answer(session, &library, name, task)));
        let answer = answer.unwrap_or(Err(Error::Panic.to_string()));
        _ = outbox.send(Message::Done(name.clone(), library.dependencies(answer.as_ref().ok()), answer));
    };
    let wanted = names.iter().take_while(|_| !session.cancelled.load(Ordering::Relaxed));
    let run = |pool: &rayon::ThreadPool| {
        pool.in_place_scope(|scope| {
            scope.spawn(|_| wanted.par_bridge().for_each_with(outbox, work));
            session.relay(env, &messages);
        });
        // Syntax is dropped by recursion, which needs these threads' stacks.
        pool.install(|| session.release());
    };
    let builder = rayon::ThreadPoolBuilder::new().num_threads(jobs).stack_size(stt_core::STACK_BYTES);
    let start = |thread: rayon::ThreadBuilder| allocator::with_spares(|| thread.run());
    let result = allocator::keeping_pages(|| builder.build_scoped(start, run));
    result.err().map(|error| Error::from(error).to_string())
}

fn answer(session: &Session, library: &Recorder, name: &str, task: &Task) -> Result<Answer, String> {
    let module = session.module(name, library.outbox)?;
    let emit = |stage| Answer::Emitted(stt_core::emit(stage, &module, library));
    let check = |wanted| Answer::report(name, stt_core::check_module_for(wanted, &module, library, &session.cancelled));
    Ok(match task {
        Task::Check => check(Wanted::Findings),
        Task::CheckWithPossible => check(Wanted::Possible),
        Task::Why(file, line) => Answer::Emitted(stt_core::why(file, *line, &module, library, &session.cancelled)),
        Task::Types => Answer::types(name, stt_core::success_types(&module, library)),
        Task::Lang => Answer::Emitted(module.to_string()),
        Task::Pmrs => emit(Stage::Pmrs),
        Task::Carta => emit(Stage::Carta),
        Task::Dot => emit(Stage::Dot),
    })
}

rustler::init!("stt_nif");
