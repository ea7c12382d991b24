//! What the layers' tests share: a module in the prototype language, with no library.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use stt_lang::Module;

use crate::Library;
use crate::check::Survey;
use crate::eval::Evaluator;
use crate::flow::Builder;
use crate::grammar::FnId;
use crate::pmrs::Program;

pub struct NoLibrary;

impl Library for NoLibrary {
    fn module(&self, _: &str) -> Option<Arc<Module>> {
        None
    }
}

pub fn parse(text: &str) -> Arc<Module> {
    Arc::new(Module::parse(text.into(), "m.stt").expect("the test's program is valid"))
}

pub fn evaluator(text: &str) -> Evaluator<'static> {
    Evaluator::new(Program::new(&parse(text), &NoLibrary))
}

pub fn with_flow<T>(text: &str, work: impl FnOnce(&mut Builder, &Survey) -> T) -> T {
    let mut evaluator = evaluator(text);
    let survey = Survey::of(&mut evaluator, &AtomicBool::new(false));
    let known =
        |function: FnId, op: u32| Some(survey.sites.get(function.0 as usize)?.get(op as usize)?.outcome.values());
    work(&mut Builder::of(&mut evaluator, &known, &[]), &survey)
}
