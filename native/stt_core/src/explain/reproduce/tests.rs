use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use stt_lang::Module;
use stt_lang::interpret::Value;

use super::{Call, Plan, add_reproducers, partly_known};
use crate::grammar::{Grammar, Ty};
use crate::{Code, Finding, Library, Place, Step};

struct Modules(Vec<Arc<Module>>);

impl Library for Modules {
    fn module(&self, name: &str) -> Option<Arc<Module>> {
        self.0.iter().find(|module| module.header().name == name).cloned()
    }
}

#[test]
fn a_hint_leads_to_a_rejection_in_another_module() -> Result<(), stt_lang::ParseError> {
    let maker = "fn make(kind, x) =\n case kind of | 'good' -> box(x) | 'bad' ->\nbox(x, x) end";
    let user = "fn open(n, b) = case n of | 7 ->\ncase b of | box(x) -> x end end";
    let parse = |text: &str, path| Module::parse(text.into(), path).map(Arc::new);
    let library = Modules(vec![parse(maker, "maker.stt")?, parse(user, "user.stt")?]);
    let place = |file: &str, line| Place { file: file.into(), line, column: 1 };
    let mut findings = [Finding {
        place: place("maker.stt", 3),
        code: Code::DoomedResult,
        module: "maker".into(),
        function: "make".into(),
        arity: 2,
        message: String::new(),
        trace: vec![Step { place: place("user.stt", 2), message: String::new() }],
        reproducer: None,
        note: None,
    }];
    let mut reproducer = |hints: Vec<Plan>| {
        add_reproducers(&library.0[1], &library, &mut findings, &|_| hints.clone(), &AtomicBool::new(false));
        findings[0].reproducer.clone()
    };
    assert_eq!(reproducer(Vec::new()), None);

    let mut grammar = Grammar::default();
    let known = grammar.tagged("id", &[Ty::ANY]);
    let mut hint = Plan::default();
    let made = hint.push(Call::new("maker", "make", vec![Value::OPEN, partly_known(&grammar, known)]));
    hint.push(Call::new("user", "open", vec![Value::OPEN, made]));
    assert_eq!(reproducer(vec![hint]).as_deref(), Some("R1 = maker:make(bad, {id, 1}), user:open(7, R1)"));
    Ok(())
}
