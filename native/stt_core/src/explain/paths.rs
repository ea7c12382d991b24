//! The finding of the paper's check: where the value is built, the path that it takes, and where it fails.

use super::contrast::contrast;
use super::reproduce::{Call, Plan, partly_known};
use super::{REPORTS_FAILURE, brief, finding_at, name, needs, place, rejection, step, warning_because};
use crate::check::inclusion::Counterexample;
use crate::check::replay::{Assumed, Assumption, Hop, Move, Path};
use crate::flow::{Fate, Flow, Need};
use crate::grammar::Ty;
use crate::intent::NearMiss;
use crate::intent::paths::Rejected;
use crate::pmrs::rules::OpKind;
use crate::pmrs::{At, Program, term};
use crate::{Code, Finding, Place, Step, limits};

pub fn finding(program: &mut Program, flow: &Flow, rejected: &Rejected, path: &Path) -> Finding {
    let Rejected { ref example, source, near_miss, .. } = *rejected;
    let (function, loc) = (source.function, flow.loc(flow.in_project(example.source).unwrap_or(example.source)));
    let value = brief(program, path.value);
    let built = if is_inside(program, source, path.value) {
        format!("this holds {value}")
    } else {
        format!("{value} is built here")
    };
    let built = built + &remark(program, near_miss, path.value, example.wanted);
    let mut trace = vec![step(program, function, loc, built)];
    let mut hops: Vec<_> = path.hops.iter().filter_map(|&hop| hop_step(program, flow, hop)).collect();
    let is_answer = flow.demands[example.demand].need == Need::Answer;
    let mut last = if is_answer {
        let wanted = needs(program, "the behaviour accepts only", " in this result", example.wanted, path.value);
        vec![step(program, path.failure.function, path.failure.loc, wanted)]
    } else {
        rejection(program, &path.failure).steps
    };
    if path.failure.chain().count() > 1 {
        last.insert(0, step(program, path.failure.function, path.failure.loc, "it is used here".into()));
    }
    let mut lines: Vec<_> = trace.iter().chain(&last).map(|step| (step.place.file.clone(), step.place.line)).collect();
    hops.retain(|hop| {
        let line = (hop.place.file.clone(), hop.place.line);
        !lines.contains(&line) && {
            lines.push(line);
            true
        }
    });
    // The first moves tell where it leaves, and the last ones how it arrives.
    if hops.len() > 2 * limits::TRACE_CALLS {
        hops.drain(limits::TRACE_CALLS..hops.len() - limits::TRACE_CALLS);
    }
    trace.extend(hops);
    if let Some(NearMiss::DeadClause { shape }) = near_miss {
        trace.extend(dead_clause(program, flow, example, shape));
    }
    trace.extend(last);
    let (place, error) = (name(program, path.failure.function), path.failure.code.name());
    let message = match is_answer {
        true => format!("this value can reach the result of {place}, which its behaviour then always rejects"),
        false => format!("this value can reach {place}, and always fails there with {error}"),
    };
    let note = Some(note(program, flow, rejected, path));
    Finding { note, ..finding_at(program, function, loc, Code::RejectedValue, message, trace) }
}

/// Whether the source builds a larger term around the value, as a record does around the default of a field.
fn is_inside(program: &mut Program, source: At, value: Ty) -> bool {
    let Some(rules) = program.rules(source.function) else { return false };
    let whole = match &rules.op(source.op).kind {
        OpKind::Value(data) => term(&mut program.grammar, data, &vec![Ty::ANY; rules.variable_count()]),
        OpKind::Map { .. } => Ty::MAP,
        _ => return false,
    };
    !program.grammar.overlaps(whole, value)
}

/// What keeps the finding from being an error.
pub(super) fn note(program: &Program, flow: &Flow, rejected: &Rejected, path: &Path) -> String {
    let weight = |it: &&Assumption| (it.subject != Assumed::Length, it.subject != Assumed::Budget, it.is_after_source);
    let condition = path.assumptions.iter().max_by_key(weight).map(|it| condition(program, flow, it));
    let elsewhere = (rejected.facts.fate == Fate::Used).then(|| "other code may accept the value".to_owned());
    let doubts: Vec<_> = elsewhere.into_iter().chain(condition).collect();
    warning_because(&if rejected.facts.is_failure { REPORTS_FAILURE.into() } else { doubts.join(", and ") })
}

fn condition(program: &Program, flow: &Flow, assumption: &Assumption) -> String {
    let condition = match assumption.subject {
        Assumed::Argument => "the arguments that a caller passes",
        Assumed::Length => "the length of a list",
        Assumed::Result => "what a call returns",
        Assumed::Relation => "how a test comes out",
        Assumed::State => "a server's state, a table's content or a message",
        Assumed::Event => "the end of another process",
        Assumed::Name => "a key or a module that is known only at run time",
        Assumed::Exception => "an exception being raised",
        Assumed::Caller => "a caller that was not found in the project",
        Assumed::Budget => "a call that was too costly to follow",
    };
    let spot = assumption.spot.and_then(|spot| flow.in_project(spot)).filter(|&spot| flow.loc(spot).is_written());
    let at = spot.map(|spot| {
        let Place { file, line, .. } = place(program, flow.function(spot.copy), flow.loc(spot));
        format!(" (at {}:{line})", file.rsplit('/').next().unwrap_or_default())
    });
    format!("the crash depends on {condition}{}", at.unwrap_or_default())
}

/// The calls that the path starts with, for the search for a reproducer.
pub fn hint(program: &Program, path: &Path) -> Plan {
    let mut plan = Plan::default();
    for (function, args) in &path.entries {
        let (module, name) = (&program.module_of(*function).header().name, &program.signature(*function).name);
        plan.push(Call::new(module, name, args.iter().map(|&arg| partly_known(&program.grammar, arg)).collect()));
    }
    plan
}

fn remark(program: &mut Program, near_miss: Option<NearMiss>, value: Ty, wanted: Ty) -> String {
    match near_miss {
        Some(NearMiss::Misspelt { meant }) => format!(": did you mean `{}`?", brief(program, meant)),
        Some(NearMiss::OtherSize { meant }) => {
            let [meant, _] = contrast(program, meant, value);
            format!(", where {meant} may be meant")
        }
        Some(NearMiss::StrayKey { key }) => format!(", and no pattern asks for its key {}", brief(program, key)),
        Some(NearMiss::Wrapper) => {
            let parts = program.grammar.only(value).map(|whole| whole.kids.clone()).unwrap_or_default();
            match parts.into_iter().any(|part| program.grammar.overlaps(part, wanted)) {
                true => ", and may have to be unwrapped before it is used".into(),
                false => ", and may lack a tuple or a list around it".into(),
            }
        }
        Some(NearMiss::Swapped) => ", and two of its elements seem to be swapped".into(),
        Some(NearMiss::Leak) => ": this call comes last, so its result is the value".into(),
        Some(NearMiss::AgainstSpec { promised }) => format!(", though its spec promises {}", brief(program, promised)),
        Some(NearMiss::AgainstCaller) => ", as the result of a fun that a library calls".into(),
        Some(NearMiss::BoundAgain) => ", and is matched against a variable that is already bound".into(),
        Some(
            NearMiss::Undefined | NearMiss::AgainstBehaviour | NearMiss::NotCallable | NearMiss::DeadClause { .. },
        )
        | None => String::new(),
    }
}

fn hop_step(program: &Program, flow: &Flow, Hop { spot, kind }: Hop) -> Option<Step> {
    let is_written = |function| program.signature(function).lifted_from.is_none();
    let message = match kind {
        Move::KeptFor(callback) => {
            return Some(step(
                program,
                callback,
                program.signature(callback).loc,
                format!("it is kept as the state, and {} gets it", name(program, callback)),
            ));
        }
        Move::PassedTo(callee) if is_written(callee) => format!("it is passed to {} here", name(program, callee)),
        Move::ReturnedBy(callee) if is_written(callee) => format!("{} returns it here", name(program, callee)),
        Move::Stored => "it is stored here".into(),
        Move::Fetched => "it is read here".into(),
        Move::Sent => "it is sent here".into(),
        Move::PassedTo(_) | Move::ReturnedBy(_) => return None,
    };
    let loc = flow.loc(flow.in_project(spot)?);
    loc.is_written().then(|| step(program, flow.function(spot.copy), loc, message))
}

fn dead_clause(program: &mut Program, flow: &Flow, example: &Counterexample, shape: Ty) -> Option<Step> {
    let spot = flow.demands[example.demand].spot;
    let OpKind::Case { clauses, .. } = &flow.copy(spot.copy).rules.op(spot.op).kind else { return None };
    let mut patterns = clauses.iter().flat_map(|clause| clause.patterns.iter().map(move |pattern| (clause, pattern)));
    let (clause, pattern) = patterns.find(|(_, pattern)| program.grammar.has_part_within(pattern.shape, shape))?;
    let given = flow.graph.value(example.value).outline;
    let message = match program.grammar.as_atom(given).and(program.grammar.as_atom(pattern.shape)) {
        Some(_) => format!("this clause is never reached: did you mean `{}`?", brief(program, given)),
        None => format!("this clause is never reached: nothing gives it {}", brief(program, shape)),
    };
    Some(step(
        program,
        flow.function(spot.copy),
        if pattern.loc.is_written() { pattern.loc } else { clause.loc },
        message,
    ))
}
