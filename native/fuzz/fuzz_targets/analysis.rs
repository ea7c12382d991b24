//! The NIF's input: a text whose scopes nobody has checked goes through every task. libFuzzer stops at a panic even
//! where the analysis would catch it.
#![no_main]

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use stt_core::{Library, Stage};
use stt_lang::Module;

struct NoLibrary;

impl Library for NoLibrary {
    fn module(&self, _: &str) -> Option<Arc<Module>> {
        None
    }
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    let Ok(module) = Module::index(text.into()).map(Arc::new) else { return };
    stt_core::check_module(&module, &NoLibrary, &AtomicBool::new(false));
    stt_core::success_types(&module, &NoLibrary);
    for stage in [Stage::Pmrs, Stage::Carta, Stage::Dot] {
        stt_core::emit(stage, &module, &NoLibrary);
    }
});
