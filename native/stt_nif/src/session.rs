//! The modules of one run, each asked of the BEAM when it is first needed.

use std::collections::HashMap;
use std::panic::RefUnwindSafe;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Duration;

use rustler::env::SavedTerm;
use rustler::{Binary, Env, LocalPid, OwnedEnv, Term};
use stt_core::Fact;
use stt_lang::Module;

use crate::Error;
use crate::recorder::Reads;
use crate::terms::{Entry, Message};

/// How often a silent run checks that its coordinator lives.
const PATIENCE: Duration = Duration::from_millis(100);

/// It shares the text with the BEAM, so that the scheduler which provides it need not copy it.
pub struct Source {
    env: OwnedEnv,
    text: SavedTerm,
    path: Option<String>,
}

impl Source {
    pub fn new(text: Term, path: Option<String>) -> Self {
        let env = OwnedEnv::new();
        Source { text: env.save(text), env, path }
    }
}

type Loaded = Result<Arc<Module>, String>;
type Found = Arc<OnceLock<(Fact, Reads)>>;

pub struct Session {
    coordinator: LocalPid,
    pub cancelled: AtomicBool,
    pub directory: OnceLock<HashMap<Entry, Vec<String>>>,
    modules: Mutex<HashMap<String, Arc<OnceLock<Loaded>>>>,
    /// By question and module.
    facts: Mutex<HashMap<(&'static str, String), Found>>,
    provided: Mutex<HashMap<String, Option<Source>>>,
    arrival: Condvar,
}

#[rustler::resource_impl]
impl rustler::Resource for Session {}

/// A fact is never changed once it is found.
impl RefUnwindSafe for Session {}

pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Session {
    pub fn new(coordinator: LocalPid) -> Self {
        let (cancelled, directory, modules, facts, provided, arrival) = Default::default();
        Session { coordinator, cancelled, directory, modules, facts, provided, arrival }
    }

    /// Passes on the threads' messages until all threads are done, and stops them if the coordinator is gone. Sent by
    /// the calling process, the messages arrive before whatever it sends after the call.
    pub fn relay(&self, env: Env, messages: &Receiver<Message>) {
        loop {
            let is_heard = match messages.recv_timeout(PATIENCE) {
                Ok(message) => env.send(&self.coordinator, message).is_ok(),
                Err(RecvTimeoutError::Timeout) => self.coordinator.is_alive(env),
                Err(RecvTimeoutError::Disconnected) => return,
            };
            if !is_heard {
                self.cancel();
            }
        }
    }

    pub fn cancel(&self) {
        // With the lock held, no thread is between its look at the flag and its wait.
        let _provided = lock(&self.provided);
        self.cancelled.store(true, Ordering::Relaxed);
        self.arrival.notify_all();
    }

    pub fn provide(&self, name: String, source: Option<Source>) {
        lock(&self.provided).insert(name, source);
        self.arrival.notify_all();
    }

    pub fn module(&self, name: &str, outbox: &Sender<Message>) -> Loaded {
        let slot = Arc::clone(lock(&self.modules).entry(name.into()).or_default());
        let load = || read(self.fetch(name, outbox).ok_or("it was not found")?).map_err(|error| error.to_string());
        slot.get_or_init(load).clone()
    }

    pub fn fact(&self, question: &'static str, module: &str) -> Found {
        Arc::clone(lock(&self.facts).entry((question, module.into())).or_default())
    }

    /// Frees the modules now, rather than when the BEAM collects the session.
    pub fn release(&self) {
        lock(&self.modules).clear();
        lock(&self.facts).clear();
    }

    fn fetch(&self, name: &str, outbox: &Sender<Message>) -> Option<Source> {
        outbox.send(Message::Need(name.into())).ok()?;
        let is_awaited = |all: &mut HashMap<_, _>| !all.contains_key(name) && !self.cancelled.load(Ordering::Relaxed);
        let waited = self.arrival.wait_while(lock(&self.provided), is_awaited);
        waited.unwrap_or_else(PoisonError::into_inner).remove(name)?
    }
}

fn read(source: Source) -> Result<Arc<Module>, Error> {
    let bytes = source.env.run(|env| source.text.load(env).decode().map(|text: Binary| text.to_vec()));
    let text = String::from_utf8(bytes.unwrap_or_default())?;
    Ok(Arc::new(match source.path {
        Some(path) => Module::parse(text, &path)?,
        None => Module::index(text)?,
    }))
}
