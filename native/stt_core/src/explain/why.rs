//! `stt why`: for each operation on a line, the values that reach it, and what became of it.

use std::path::Path;

use stt_lang::Module;
use stt_lang::syntax::Loc;

use super::{brief, callee, finding, name, place};
use crate::check::{Aside, Proof, SetAside, Survey};
use crate::elixir::Syntax;
use crate::eval::{Detail, Evaluator, Outcome};
use crate::flow::Flow;
use crate::grammar::{FnId, Sym, Ty};
use crate::intent::paths::Rejected;
use crate::intent::{Excuse, Verdict};
use crate::otp::servers::Departure;
use crate::pmrs::rules::{Op, OpKind, Target};
use crate::pmrs::{At, Program, Topic};
use crate::{Code, Place};

/// The line that is asked about.
pub struct Line {
    /// Indices into the module's files.
    files: Vec<u32>,
    number: u32,
    /// The file, if it is the module's own source.
    source: Option<String>,
}

impl Line {
    pub fn of(module: &Module, file: &str, number: u32) -> Option<Line> {
        let all = &module.header().files;
        let is_it = |path: &String| Path::new(path).file_name().is_some_and(|name| name == file);
        let files: Vec<_> = (0..).zip(all).filter(|(_, path)| is_it(path)).map(|(index, _)| index).collect();
        let source = all.first().filter(|path| is_it(path)).cloned();
        (!files.is_empty()).then_some(Line { files, number, source })
    }

    pub fn has(&self, loc: Loc) -> bool {
        loc.line == self.number && self.files.contains(&loc.file)
    }

    pub fn without_code(&self) -> String {
        let say = |file| format!("{file}:{}: no call, match or result starts on this line\n", self.number);
        self.source.as_ref().map(say).unwrap_or_default()
    }
}

/// All that the analysis concluded.
pub struct Account<'c> {
    pub survey: &'c Survey,
    pub judged: &'c [(Proof, Verdict)],
    pub set_aside: &'c [SetAside],
}

impl Account<'_> {
    pub fn of_function(&self, evaluator: &mut Evaluator, function: FnId, line: &Line) -> String {
        let index = function.0 as usize;
        let Some(rules) = evaluator.program.written_rules(function) else { return String::new() };
        let has_clause =
            |op: &Op| matches!(&op.kind, OpKind::Case { clauses, .. } if clauses.iter().any(|c| line.has(c.loc)));
        let mut ops = rules.ops();
        ops.retain(|op| line.has(op.loc) || op.loc.is_written() && has_clause(op));
        ops.sort_by_key(|op| op.loc);
        let params = self.survey.params[index].as_ref().filter(|_| !ops.is_empty());
        let details = params.map(|params| evaluator.details(function, params)).unwrap_or_default();
        let mut text = String::new();
        for op in ops {
            let (at, program) = (At { function, op: op.id }, &evaluator.program);
            let title = format!(
                "{}: {}, in {}",
                show(place(program, function, op.loc)),
                noun(program, op),
                name(program, function)
            );
            let lines = match (&self.survey.given_up[index], params, details.get(op.id as usize)) {
                (_, None, _) => vec!["not reported: nothing that is exported leads to this function".into()],
                _ if rules.is_native => vec!["not reported: native code may replace this function".into()],
                (Some(cause), ..) if self.survey.sites[index].is_empty() => {
                    vec![format!("not reported: the function was given up, because {cause}")]
                }
                (_, _, Some(Some(detail))) => self.of_operation(evaluator, at, op, detail),
                _ => vec!["not reported: no value reaches it".into()],
            };
            text += &format!("{title}\n  {}\n", lines.join("\n  "));
        }
        text
    }

    fn of_operation(&self, evaluator: &mut Evaluator, at: At, op: &Op, detail: &Detail) -> Vec<String> {
        let outcome = self.survey.sites[at.function.0 as usize].get(at.op as usize).map(|site| site.outcome.clone());
        let (outcome, program) = (outcome.unwrap_or_default(), &mut evaluator.program);
        let given: Vec<_> = detail.operands.iter().map(|&operand| brief(program, operand)).collect();
        let mut lines = Vec::new();
        lines.extend((!given.is_empty()).then(|| format!("it is given: {}", given.join(", "))));
        lines.push(match (&outcome, outcome.failure_at(at.op)) {
            (_, Some(failure)) if matches!(outcome, Outcome::Fails(_)) || failure.code == Code::Undef => {
                format!("it always fails with {}", failure.code.name())
            }
            (_, Some(failure)) if failure.code == Code::BadFormat => "it returns, and its message is lost".into(),
            (_, Some(_)) => "it returns, and the process that it addresses always fails".into(),
            _ if outcome.values() == Ty::EMPTY => "the code from here on does not return".into(),
            _ if matches!(op.kind, OpKind::Case { .. }) && op.binds.is_empty() => "a clause may match".into(),
            _ => format!("it gives: {}", brief(program, outcome.values())),
        });
        let judged = self.judged.iter().find(|(proof, _)| proof.at() == at);
        lines.push(match (judged, self.set_aside.iter().find(|aside| aside.at == at)) {
            (Some((proof, Verdict::Error)), _) => {
                format!("reported as {}: {}", proof.code.name(), finding(program, proof).message)
            }
            (Some((proof, Verdict::Warning)), _) => {
                format!("reported as {}, a warning: {}", proof.code.name(), finding(program, proof).message)
            }
            (Some((proof, Verdict::Possible(excuse))), _) => {
                format!("listed only by --possible, as {}: {}", proof.code.name(), of_excuse(*excuse))
            }
            (Some((proof, Verdict::Meant(excuse))), _) => {
                format!("not reported as {}: {}", proof.code.name(), of_excuse(*excuse))
            }
            (None, Some(aside)) => format!("not reported: {}", of_aside(program, aside.why)),
            (None, None) => format!("not reported: {}", without_proof(evaluator, at, op, detail, &outcome)),
        });
        lines
    }
}

/// What became of a value that is built, or rejected, on the line.
pub fn of_rejected(program: &mut Program, flow: &Flow, rejected: &Rejected) -> String {
    let Rejected { example, source, path, .. } = rejected;
    let [built, used] = [example.source, flow.demands[example.demand].spot].map(|spot| {
        let spot = flow.in_project(spot).unwrap_or(spot);
        show(place(program, flow.function(spot.copy), flow.loc(spot)))
    });
    let outcome = match path.as_ref().map(|_| rejected.verdict()) {
        Some(Verdict::Error) => format!("reported as {}", Code::RejectedValue.name()),
        Some(Verdict::Warning) => format!("reported as {}, a warning", Code::RejectedValue.name()),
        Some(Verdict::Possible(excuse)) => format!("listed only by --possible: {}", of_excuse(excuse)),
        Some(Verdict::Meant(excuse)) => format!("not reported: {}", of_excuse(excuse)),
        None => "not reported: no run was found, within the budget, that brings it there".into(),
    };
    let (value, function) = (brief(program, flow.graph.value(example.value).outline), name(program, source.function));
    format!("{built}: {value}, built in {function}, would be rejected at {used}\n  {outcome}\n")
}

fn show(Place { file, line, column }: Place) -> String {
    if column == 0 { format!("{file}:{line}") } else { format!("{file}:{line}:{column}") }
}

fn noun(program: &Program, op: &Op) -> String {
    let plain = match &op.kind {
        OpKind::Case { failure: Code::Badmatch, .. } => "a match",
        OpKind::Case { failure: Code::FunctionClause, .. } => "the function's clauses",
        OpKind::Case { failure: Code::Badrecord, .. } => "a use of a record",
        OpKind::Case { .. } | OpKind::Choice(_) => "a choice of clauses",
        OpKind::Value(_) => "a value",
        OpKind::Map { .. } => "a map",
        OpKind::Bits(_) => "a binary",
        OpKind::Try(_) => "a try",
        OpKind::Raise(_) | OpKind::Reraise | OpKind::Fail(_) | OpKind::Again => "an exception",
        _ => return callee(program, op).map_or("a call".into(), |callee| format!("a call of {callee}")),
    };
    plain.into()
}

fn of_excuse(excuse: Excuse) -> &'static str {
    match excuse {
        Excuse::Caught => "a handler in the same function catches the error",
        Excuse::Expected => "the code that leads here names this error, or insists on a crash",
        Excuse::CaughtNearby => "every direct caller catches all errors, or a test runs it in a process of its own",
        Excuse::Announced => "the test names the function that fails just before it calls it",
        Excuse::Watched => "the code waits for the end of the process that fails",
        Excuse::FailureValue => "the value says that something did not work, and crashing on that is a choice",
        Excuse::Assertion => "a match insists on one answer, and this is another: an assertion",
        Excuse::WrittenToFail => "it is written to fail",
        Excuse::Probed => PROBED,
        Excuse::Fallback => "it is tried only if another form of the same call fails, as under another release",
        Excuse::Unlikely => "other code may accept the value, and something that stt cannot see may keep it from here",
        Excuse::MayBeEmpty => "every element would be rejected, so the list may be meant to be empty",
        Excuse::Stopped => "it fails at the end of a walk, which an unknown fun may end earlier by throwing",
        Excuse::Vetted => "unknown code is given the value first, and may throw on it",
    }
}

const PROBED: &str = "a probe of the release, or of what is installed, guards it";

fn of_aside(program: &mut Program, aside: Aside) -> String {
    let mut place_of = |at: At| {
        let loc = program.written_rules(at.function).map(|rules| rules.op(at.op).loc);
        show(place(program, at.function, loc.unwrap_or_default()))
    };
    match aside {
        Aside::Follows(at) => format!("the cause is at {}, which fails whatever it is given", place_of(at)),
        Aside::ExplainedBy(at) => format!("the cause is the call at {}, which leads here", place_of(at)),
        Aside::SameAs(at) => format!("it is the same fault as at {}", place_of(at)),
        Aside::OnlyArm => "its value is refused, but it has no sibling that does better, and may never be taken".into(),
        Aside::SharedPlace => "its value is refused, but this place also stands for runs that do not make it".into(),
        Aside::MayRaise => "its value is refused, but a call before it may be meant to raise".into(),
        Aside::Unconfirmed => "its value is refused, but not every run that goes on with it was seen to fail".into(),
    }
}

/// The premise or budget that hid something from the analysis, or else the plain fact that some value gets through.
fn without_proof(evaluator: &mut Evaluator, at: At, op: &Op, detail: &Detail, outcome: &Outcome) -> String {
    let program = &mut evaluator.program;
    let module =
        op.named(&program.grammar).map(|call| call.module.to_owned()).map(|name| program.grammar.symbol(&name));
    let is_request = op
        .named(&program.grammar)
        .is_some_and(|call| call.module == "gen_server" && ["call", "cast"].contains(&call.function));
    match (&op.kind, program.target(op), module) {
        (OpKind::Raise(_) | OpKind::Reraise, ..) => return "the exception is written on purpose".into(),
        (_, Some(Target::Undefined(..)), _) => return format!("the function is missing, but {PROBED}"),
        (_, Some(Target::Unknown), Some(module)) if outcome.values() != Ty::EMPTY => {
            return of_unknown(program, module);
        }
        (OpKind::Remote { .. }, None, _) if outcome.values() == Ty::ANY => {
            return "the module or function is not known".into();
        }
        (OpKind::Apply { .. }, ..) if detail.operands[0] == Ty::ANY => return "the fun is not known".into(),
        _ if is_request && !detail.operands.is_empty() => match evaluator.server_of(at.function, detail.operands[0]) {
            Err(None) => return "it is not certain which server this is".into(),
            Err(Some(departure)) => {
                return format!("its callbacks do not tell all: the server {}", of_departure(departure));
            }
            Ok(_) => {}
        },
        _ => {}
    }
    match evaluator.program.callee(op) {
        Some(callee) if evaluator.has_exhausted(callee) => "the budget of steps for this call ran out".into(),
        _ if outcome.values() == Ty::EMPTY => "it raises on purpose, waits for ever, or fails in a later place".into(),
        _ if matches!(op.kind, OpKind::Value(_)) => "some run that goes on with this value may return".into(),
        _ if detail.operands.contains(&Ty::ANY) => "it may return; `_` is a value of which nothing is known".into(),
        _ => "it may return for some of these values".into(),
    }
}

fn of_unknown(program: &mut Program, module: Sym) -> String {
    let (written, syntax) = (program.grammar.name(module).clone(), Syntax::of(program.own_module()));
    let cause = match program.related(Topic::Replacers, &written).first() {
        Some(loader) => format!("{} loads other code for it at run time", syntax.atom(loader)),
        None if program.related(Topic::Replaced, "").iter().any(|name| *name == written) => {
            "--unknown-mod names it".into()
        }
        None if program.is_unknown(module) => "these tests mock it".into(),
        None if program.module_named(module).is_none() => {
            "it was not found, or has no debug_info; give its ebin with -pa".into()
        }
        None => return "the function is native, and stt has no model of it".into(),
    };
    format!("the module {} is unknown, because {cause}", syntax.atom(&written))
}

fn of_departure(departure: Departure) -> &'static str {
    match departure {
        Departure::AcknowledgesStart => "acknowledges its own start",
        Departure::EntersOwnLoop | Departure::EntersOtherLoop => "enters another loop",
        Departure::ReceivesRequests => "receives requests itself",
        Departure::ThrowsResult => "may throw its result",
        Departure::ChangesCallbacks => "changes its callback module",
    }
}
