//! What one module's analysis reads of the others, which is all that its answer depends on.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::mpsc::Sender;
use std::sync::{Arc, Mutex};

use rustler::Binary;
use serde::{Deserialize, Serialize};
use stt_core::{Fact, Library, Topic};
use stt_lang::Module;

use crate::session::{Session, lock};
use crate::terms::{Answer, Dependency, Entry, Message};

pub struct Recorder<'a> {
    session: &'a Session,
    pub outbox: &'a Sender<Message>,
    reads: Reads,
}

#[derive(Default)]
pub struct Reads {
    /// Copies that note their reads. None for a module that is missing.
    modules: Mutex<BTreeMap<String, Option<Arc<Module>>>>,
    entries: Mutex<BTreeSet<Entry>>,
}

/// The functions that were read of a module. The BEAM only stores it, so it gets it as one text.
#[derive(Serialize, Deserialize)]
struct Part {
    functions: Vec<(String, u32)>,
    fingerprint: u64,
}

impl Part {
    fn of(module: &Module) -> Option<String> {
        let functions = module.functions_read();
        let fingerprint = module.fingerprint(&functions)?;
        let functions = functions.into_iter().map(|(name, arity)| (name.into(), arity)).collect();
        serde_json::to_string(&Part { functions, fingerprint }).ok()
    }

    fn still_holds(self, module: &Module) -> bool {
        let functions: Vec<_> = self.functions.into_iter().map(|(name, arity)| (name.into(), arity)).collect();
        module.fingerprint(&functions) == Some(self.fingerprint)
    }
}

/// Those of the parts, read from an earlier translation of a module, that are the same in this one.
#[rustler::nif(schedule = "DirtyCpu")]
fn intact(text: Binary, parts: Vec<String>) -> Vec<String> {
    let Some(module) = String::from_utf8(text.to_vec()).ok().and_then(|text| Module::index(text).ok()) else {
        return Vec::new();
    };
    let is_intact = |part: &String| serde_json::from_str::<Part>(part).is_ok_and(|part| part.still_holds(&module));
    parts.into_iter().filter(is_intact).collect()
}

impl<'a> Recorder<'a> {
    pub fn new(session: &'a Session, outbox: &'a Sender<Message>) -> Self {
        Recorder { session, outbox, reads: Reads::default() }
    }

    pub fn dependencies(&self, answer: Option<&Answer>) -> Vec<Dependency> {
        let is_by_function = |module: &Arc<Module>| answer.is_some_and(|it| !it.shows_places(&module.header().files));
        let modules = std::mem::take(&mut *lock(&self.reads.modules)).into_iter().map(|(name, module)| {
            Dependency::Module(name, module.filter(is_by_function).and_then(|module| Part::of(&module)))
        });
        modules.chain(lock(&self.reads.entries).iter().cloned().map(Dependency::Entry)).collect()
    }
}

impl Library for Recorder<'_> {
    fn module(&self, name: &str) -> Option<Arc<Module>> {
        let load = || Some(Arc::new(self.session.module(name, self.outbox).ok()?.noting_reads()));
        lock(&self.reads.modules).entry(name.into()).or_insert_with(load).clone()
    }

    fn related(&self, topic: Topic, name: &str) -> Vec<String> {
        let entry = Entry { topic: topic.name().into(), name: name.into() };
        let modules = self.session.directory.get().and_then(|directory| directory.get(&entry)).cloned();
        lock(&self.reads.entries).insert(entry);
        modules.unwrap_or_default()
    }

    /// Whoever uses a fact depends on all that its search read.
    fn fact(&self, question: &'static str, module: &str, find: &dyn Fn(&dyn Library) -> Fact) -> Option<Fact> {
        let slot = self.session.fact(question, module);
        let (fact, reads) = slot.get_or_init(|| {
            let searcher = Recorder::new(self.session, self.outbox);
            (find(&searcher), searcher.reads)
        });
        for (name, read) in lock(&reads.modules).iter() {
            self.module(name).iter().zip(read).for_each(|(own, read)| own.note_reads_of(read));
        }
        lock(&self.reads.entries).extend(lock(&reads.entries).iter().cloned());
        Some(Arc::clone(fact))
    }
}
