//! Any text is refused or parsed, and what is parsed prints as a text that prints the same.
#![no_main]

use stt_lang::Module;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let Ok(module) = Module::parse(text.into(), "fuzz.stt") else { return };
    let printed = module.to_string();
    let again = Module::parse(printed.clone(), "fuzz.stt").expect("a printed module parses");
    assert_eq!(printed, again.to_string());
});
