//! `stt why`: for each operation on a line, the values that reach it, and what became of it.

use std::path::Path;

use stt_lang::Module;
use stt_lang::syntax::Loc;

use super::{brief, callee, finding, is_operator, name, paths, place};
use crate::check::replay::Replayed;
use crate::check::{Aside, Proof, SetAside, Survey};
use crate::elixir::Syntax;
use crate::eval::{Detail, Evaluator, Outcome};
use crate::flow::Flow;
use crate::grammar::{FnId, Sym, Ty};
use crate::intent::paths::Rejected;
use crate::intent::{Excuse, Verdict};
use crate::otp::servers::Departure;
use crate::pmrs::rules::{Clause, Op, OpKind, Target, Term};
use crate::pmrs::{At, Program, Topic};
use crate::{Code, Finding, Place};

/// In lines. Code that starts further up is taken for another function's.
const LONGEST_EXPRESSION: u32 = 30;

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

    /// If nothing starts on the line, goes to where the expression around it starts, and says so.
    pub fn move_to_code(&mut self, program: &mut Program) -> String {
        let all: Vec<_> = program.own_functions().filter_map(|function| program.written_rules(function)).collect();
        if all.iter().any(|rules| rules.ops().into_iter().any(|op| self.starts(op))) {
            return String::new();
        }
        let Some(file) = &self.source else { return String::new() };
        let is_above = |loc: &Loc| loc.is_written() && loc.line < self.number && self.files.contains(&loc.file);
        let above = all.iter().map(|rules| rules.ops().iter().map(|op| op.loc).filter(is_above).collect::<Vec<_>>());
        let nearest = above.max_by_key(|locs| locs.iter().map(|loc| loc.line).max());
        let heads = all.iter().flat_map(|rules| rules.ops()).flat_map(clauses).map(|it| it.loc).filter(is_above);
        // An expression is evaluated after those inside it.
        let start = heads.chain(nearest.and_then(|mut locs| locs.pop())).max_by_key(|loc| loc.line);
        let nothing = format!("{file}:{}: no call, match or result starts on this line", self.number);
        let Some(start) = start.filter(|start| self.number - start.line <= LONGEST_EXPRESSION) else {
            return nothing + ", or near it; if the code is under an -ifdef, compile it with that macro defined\n";
        };
        self.number = start.line;
        format!("{nothing}; the expression around it, or before it, starts on line {}\n", start.line)
    }

    /// Whether the operation, or one of its clauses, starts on the line.
    fn starts(&self, op: &Op) -> bool {
        self.has(op.loc) || op.loc.is_written() && clauses(op).iter().any(|clause| self.has(clause.loc))
    }
}

fn clauses(op: &Op) -> &[Clause] {
    if let OpKind::Case { clauses, .. } = &op.kind { clauses } else { &[] }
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
        let mut ops = rules.ops();
        ops.retain(|op| line.starts(op));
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
                (_, None, _) => vec!["not reported: nothing that is exported leads to this function; export it or call it to have it checked".into()],
                _ if rules.is_native => vec!["not reported: native code may replace this function".into()],
                (Some(cause), ..) if self.survey.sites[index].is_empty() => {
                    vec![format!("not reported: the function was given up, because {cause}")]
                }
                (_, _, Some(Some(detail))) => self.of_operation(evaluator, at, op, detail),
                _ => vec!["not reported: no value reaches it; the code before it fails, or no caller passes what leads here".into()],
            };
            text += &format!("{title}\n  {}\n", lines.join("\n  "));
        }
        text
    }

    fn of_operation(&self, evaluator: &mut Evaluator, at: At, op: &Op, detail: &Detail) -> Vec<String> {
        let outcome = self.survey.sites[at.function.0 as usize].get(at.op as usize).map(|site| site.outcome.clone());
        let (outcome, program) = (outcome.unwrap_or_default(), &mut evaluator.program);
        // The literal parts of a binary are numbers by now, and what a map is given shows in what it gives.
        let is_shown = |index: usize| match &op.kind {
            OpKind::Bits(_) => !matches!(op.terms().get(index), Some(Term::Const(_))),
            OpKind::Map { base, .. } => index == 0 && !matches!(base, Term::Const(_)),
            _ => true,
        };
        let given = detail.operands.iter().enumerate().filter(|&(index, _)| is_shown(index));
        let given: Vec<_> = given.map(|(_, &operand)| brief(program, operand)).collect();
        let mut lines = Vec::new();
        lines.extend((!given.is_empty()).then(|| format!("it is given: {}", given.join(", "))));
        lines.push(match (&outcome, outcome.failure_at(at.op)) {
            (_, Some(failure)) if matches!(outcome, Outcome::Fails(_)) || failure.code == Code::Undef => {
                format!("it always fails with {}", failure.code.name())
            }
            (_, Some(failure)) if failure.code == Code::BadFormat => "it returns, and its message is lost".into(),
            (_, Some(_)) => "it returns, and the process that it addresses always fails".into(),
            _ if outcome.values() == Ty::EMPTY => "the code from here on does not return".into(),
            _ if matches!(op.kind, OpKind::Case { failure: Code::Badmatch, .. }) => "it may match".into(),
            _ if matches!(op.kind, OpKind::Case { .. }) && op.binds.is_empty() => "a clause may match".into(),
            _ => format!("it gives: {}", brief(program, outcome.values())),
        });
        let judged = self.judged.iter().find(|(proof, _)| proof.at() == at);
        lines.push(match (judged, self.set_aside.iter().find(|aside| aside.at == at)) {
            (Some((proof, Verdict::Error)), _) => {
                format!("reported as {}: {}", proof.code.name(), finding(program, proof).message)
            }
            (Some((proof, Verdict::Warning)), _) => {
                let Finding { message, note, .. } = finding(program, proof);
                format!("reported as {}, a warning: {message}; {}", proof.code.name(), note.unwrap_or_default())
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
pub fn of_rejected(
    program: &mut Program,
    flow: &Flow,
    rejected: &Rejected,
    is_listed: &dyn Fn(&Place) -> bool,
) -> String {
    let Rejected { example, source, path, dead_end, .. } = rejected;
    let [built, used] = [example.source, flow.demands[example.demand].spot].map(|spot| {
        let spot = flow.in_project(spot).unwrap_or(spot);
        place(program, flow.function(spot.copy), flow.loc(spot))
    });
    let outcome = match path.as_ref().map(|path| (rejected.verdict(), path)) {
        Some((Verdict::Error, _)) => format!("reported as {}", Code::RejectedValue.name()),
        Some((Verdict::Warning, path)) => format!(
            "reported as {}, a warning; {}",
            Code::RejectedValue.name(),
            paths::note(program, flow, rejected, path)
        ),
        Some((Verdict::Possible(excuse), _)) if is_listed(&built) => {
            format!("listed only by --possible: {}", of_excuse(excuse))
        }
        Some((Verdict::Possible(excuse) | Verdict::Meant(excuse), _)) => format!("not reported: {}", of_excuse(excuse)),
        None => format!("not reported: {}", of_dead_end(dead_end.as_ref())),
    };
    let (built, used) = (show(built), show(used));
    let (value, function) = (brief(program, flow.graph.value(example.value).outline), name(program, source.function));
    format!("{built}: {value}, built in {function}, would be rejected at {used}\n  {outcome}\n")
}

fn of_dead_end(dead_end: Option<&Replayed>) -> &'static str {
    match dead_end {
        None => "no path was looked for, since another value with this source or this use was tried in its place",
        Some(Replayed::OutOfSteps) => {
            "the search for a path between the two ran out of steps; check by hand whether there is one"
        }
        Some(Replayed::Blind) => {
            "on its way the value enters code or a table that stt cannot follow; if that is a missing module, give its ebin with -pa"
        }
        Some(_) => {
            "no path between the two was found: on each that was tried, the conditions exclude each other or something else fails first"
        }
    }
}

fn show(Place { file, line, column }: Place) -> String {
    if column == 0 { format!("{file}:{line}") } else { format!("{file}:{line}:{column}") }
}

fn noun(program: &Program, op: &Op) -> String {
    let plain = match &op.kind {
        OpKind::Case { failure: Code::Badmatch, .. } => "a match",
        OpKind::Case { failure: Code::FunctionClause, .. } => "the function's clauses",
        OpKind::Case { failure: Code::Badrecord, .. } => "a use of a record",
        OpKind::Case { failure: Code::CaseClause, .. } => "a case",
        OpKind::Case { failure: Code::IfClause, .. } => "an if",
        OpKind::Case { .. } | OpKind::Choice(_) => "a choice of clauses",
        OpKind::Builtin { builtin, .. } if is_operator(builtin.name) => {
            return format!("the operator `{}`", Syntax::of(program.own_module()).operator(builtin.name));
        }
        OpKind::Call { function, .. } if program.signature(*function).lifted_from.is_some() => {
            "a comprehension or another loop"
        }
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
        Aside::OnlyArm => "later code fails on this value, but no other branch gives a better one, and this one may never be taken".into(),
        Aside::SharedPlace => "later code fails on this value, but the same place also gives others".into(),
        Aside::MayRaise => "later code fails on this value, but a call before it may be meant to raise, and then it is never given".into(),
        Aside::Unconfirmed => "some callers would fail on this value, but it was not shown that all do; check that each has a clause for it".into(),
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
            return "the module or function is not known until run time, so the call is not checked".into();
        }
        (OpKind::Apply { .. }, ..) if detail.operands[0] == Ty::ANY => return "the fun is not known until run time, so the call is not checked".into(),
        _ if is_request && !detail.operands.is_empty() => match evaluator.server_of(at.function, detail.operands[0]) {
            Err(None) => return "it is not certain which server this is; a request is checked if it goes to a registered name, or to a pid from a start in sight".into(),
            Err(Some(departure)) => {
                return format!("its callbacks do not tell all: the server {}", of_departure(departure));
            }
            Ok(_) => {}
        },
        _ => {}
    }
    match evaluator.program.callee(op) {
        Some(callee) if evaluator.has_exhausted(callee) => {
            "the budget of steps for this call ran out, so it is taken to return".into()
        }
        _ if outcome.values() == Ty::EMPTY => "it raises on purpose, waits for ever, or fails in a later place".into(),
        _ if matches!(op.kind, OpKind::Value(_)) => "some of the code that gets this value may accept it".into(),
        _ if detail.operands.contains(&Ty::ANY) => {
            "it may return, since `_` can be any value; a guard or a pattern would tell stt more, and a spec does not"
                .into()
        }
        _ => "it may return, and a finding needs a value on which it surely fails".into(),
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
