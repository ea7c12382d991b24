//! Results as Erlang terms. Names and texts are UTF-8 binaries, so analysed code makes no atoms.

use rustler::{NifMap, NifTaggedEnum, NifTuple};
use stt_core::{GiveUpCause, ModuleReport, SuccessType};

#[derive(NifTaggedEnum)]
#[rustler(encode)]
pub enum Message {
    Need(String),
    /// A module, what its answer depends on, and the answer.
    Done(String, Vec<Dependency>, Result<Answer, String>),
}

#[derive(NifTaggedEnum)]
#[rustler(encode)]
pub enum Dependency {
    /// With the part that was read, unless all of the module counts.
    Module(String, Option<String>),
    Entry(Entry),
}

/// A key of the project's directory.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash, NifTuple)]
pub struct Entry {
    pub topic: String,
    pub name: String,
}

#[derive(NifTaggedEnum)]
#[rustler(encode)]
pub enum Answer {
    Report {
        findings: Vec<Finding>,
        warnings: Vec<Finding>,
        possible: Vec<Finding>,
        ranks: Vec<u32>,
        blames: Vec<Blame>,
        functions: usize,
        notices: Vec<Notice>,
        costliest: Vec<Cost>,
    },
    Types(Vec<Type>),
    Emitted(String),
}

#[derive(NifMap)]
#[rustler(encode)]
pub struct Finding {
    tool: String,
    code: String,
    file: String,
    line: u32,
    column: u32,
    module: String,
    function: String,
    arity: u32,
    message: String,
    trace: Vec<Step>,
    reproducer: Option<String>,
    note: Option<String>,
}

#[derive(NifMap)]
#[rustler(encode)]
pub struct Step {
    file: String,
    line: u32,
    column: u32,
    message: String,
}

#[derive(NifMap)]
#[rustler(encode)]
pub struct Blame {
    line: u32,
    column: u32,
    module: String,
    callee: String,
}

#[derive(NifMap)]
#[rustler(encode)]
pub struct Notice {
    module: String,
    function: String,
    arity: u32,
    message: String,
    is_bug: bool,
}

#[derive(NifMap)]
#[rustler(encode)]
pub struct Cost {
    module: String,
    function: String,
    arity: u32,
    steps: u64,
}

#[derive(NifMap)]
#[rustler(encode)]
pub struct Type {
    module: String,
    function: String,
    arity: u32,
    text: String,
}

impl Answer {
    /// Whether it may change when the code in these files only moves.
    pub fn shows_places(&self, files: &[String]) -> bool {
        let Answer::Report { findings, warnings, possible, .. } = self else { return true };
        let is_there = |one: &Finding| files.contains(&one.file) || one.trace.iter().any(|it| files.contains(&it.file));
        findings.iter().chain(warnings).chain(possible).any(is_there)
    }

    pub fn report(module: &str, report: ModuleReport) -> Answer {
        let notice = |stt_core::GiveUp { function, arity, cause }| {
            let is_bug = matches!(cause, GiveUpCause::Panic(_) | GiveUpCause::Unreadable(_));
            Notice { module: module.into(), function, arity, message: cause.to_string(), is_bug }
        };
        let cost =
            |stt_core::FunctionCost { function, arity, steps }| Cost { module: module.into(), function, arity, steps };
        let blame = |stt_core::Blame { place, module, callee }| Blame {
            line: place.line,
            column: place.column,
            module,
            callee,
        };
        Answer::Report {
            findings: report.findings.into_iter().map(finding).collect(),
            warnings: report.warnings.into_iter().map(finding).collect(),
            ranks: report.ranks.into_iter().map(u32::from).collect(),
            possible: report.possible.into_iter().map(finding).collect(),
            blames: report.blames.into_iter().map(blame).collect(),
            functions: report.functions,
            notices: report.given_up.into_iter().map(notice).collect(),
            costliest: report.costliest.into_iter().map(cost).collect(),
        }
    }

    pub fn types(module: &str, types: Vec<SuccessType>) -> Answer {
        let typed = |SuccessType { function, arity, text }| Type { module: module.into(), function, arity, text };
        Answer::Types(types.into_iter().map(typed).collect())
    }
}

fn finding(found: stt_core::Finding) -> Finding {
    let stt_core::Finding { place, code, module, function, arity, message, trace, reproducer, note } = found;
    let step =
        |stt_core::Step { place, message }| Step { file: place.file, line: place.line, column: place.column, message };
    let stt_core::Place { file, line, column } = place;
    let (tool, code, trace) = ("stt".into(), code.name().into(), trace.into_iter().map(step).collect());
    Finding { tool, code, file, line, column, module, function, arity, message, trace, reproducer, note }
}
