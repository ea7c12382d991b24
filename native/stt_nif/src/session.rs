//! The modules of one run, each asked of the BEAM when it is first needed.

use std::collections::{BTreeSet, HashMap};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Duration;

use rustler::{LocalPid, OwnedEnv};
use stt_lang::Module;

use crate::Error;
use crate::terms::Message;

/// How often a waiting thread checks that the run goes on.
const PATIENCE: Duration = Duration::from_millis(100);

pub struct Source {
    pub text: Vec<u8>,
    pub path: Option<String>,
}

type Loaded = Result<Arc<Module>, String>;

pub struct Session {
    coordinator: LocalPid,
    pub cancelled: AtomicBool,
    modules: Mutex<HashMap<String, Arc<OnceLock<Loaded>>>>,
    provided: Mutex<HashMap<String, Option<Source>>>,
    arrival: Condvar,
}

#[rustler::resource_impl]
impl rustler::Resource for Session {}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Session {
    pub fn new(coordinator: LocalPid) -> Self {
        let (cancelled, modules, provided, arrival) = Default::default();
        Session { coordinator, cancelled, modules, provided, arrival }
    }

    /// The run stops when its coordinator is gone.
    pub fn send(&self, message: Message) {
        if OwnedEnv::new().send_and_clear(&self.coordinator, |_| message).is_err() {
            self.cancelled.store(true, Ordering::Relaxed);
        }
    }

    pub fn provide(&self, name: String, source: Option<Source>) {
        lock(&self.provided).insert(name, source);
        self.arrival.notify_all();
    }

    pub fn module(&self, name: &str) -> Loaded {
        let slot = Arc::clone(lock(&self.modules).entry(name.into()).or_default());
        let load = || read(self.fetch(name).ok_or("it was not found")?).map_err(|error| error.to_string());
        slot.get_or_init(load).clone()
    }

    /// Frees the modules now, rather than when the BEAM collects the session.
    pub fn release(&self) {
        lock(&self.modules).clear();
    }

    fn fetch(&self, name: &str) -> Option<Source> {
        self.send(Message::Need(name.into()));
        while !self.cancelled.load(Ordering::Relaxed) {
            let waited = self.arrival.wait_timeout_while(lock(&self.provided), PATIENCE, |all| !all.contains_key(name));
            if let Some(source) = waited.unwrap_or_else(PoisonError::into_inner).0.remove(name) {
                return source;
            }
            self.send(Message::Waiting);
        }
        None
    }
}

fn read(source: Source) -> Result<Arc<Module>, Error> {
    let text = String::from_utf8(source.text)?;
    Ok(Arc::new(match source.path {
        Some(path) => Module::parse(text, &path)?,
        None => Module::index(text)?,
    }))
}

/// A library that notes what one module's analysis asked for, which is all that its result depends on.
pub struct Recorder<'a> {
    session: &'a Session,
    asked: Mutex<BTreeSet<String>>,
}

impl<'a> Recorder<'a> {
    pub fn new(session: &'a Session) -> Self {
        Recorder { session, asked: Mutex::default() }
    }

    pub fn asked(&self) -> Vec<String> {
        lock(&self.asked).iter().cloned().collect()
    }
}

impl stt_core::Library for Recorder<'_> {
    fn module(&self, name: &str) -> Option<Arc<Module>> {
        lock(&self.asked).insert(name.into());
        self.session.module(name).ok()
    }
}
