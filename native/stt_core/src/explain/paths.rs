//! The finding of the paper's check: where the value is built, the path that it takes, and where it fails.

use super::reproduce::{Call, Plan, partly_known};
use super::{brief, finding_at, name, rejection, step};
use crate::check::inclusion::Counterexample;
use crate::check::replay::{Hop, Move, Path};
use crate::flow::{Flow, Need};
use crate::grammar::Ty;
use crate::intent::NearMiss;
use crate::intent::paths::Rejected;
use crate::pmrs::Program;
use crate::pmrs::rules::OpKind;
use crate::{Code, Finding, Step, limits};

pub fn finding(program: &mut Program, flow: &Flow, rejected: &Rejected, path: &Path) -> Finding {
    let Rejected { ref example, source, near_miss, .. } = *rejected;
    let (function, loc) = (source.function, flow.loc(flow.in_project(example.source).unwrap_or(example.source)));
    let value = brief(program, path.value);
    let mut trace = vec![step(program, function, loc, format!("{value} is built here{}", remark(program, near_miss)))];
    let mut hops: Vec<_> = path.hops.iter().filter_map(|&hop| hop_step(program, flow, hop)).collect();
    let is_answer = flow.demands[example.demand].need == Need::Answer;
    let mut last = if is_answer {
        let wanted = brief(program, example.wanted);
        vec![step(
            program,
            path.failure.function,
            path.failure.loc,
            format!("in its place the behaviour accepts only {wanted}"),
        )]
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
    finding_at(program, function, loc, Code::RejectedValue, message, trace)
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

fn remark(program: &Program, near_miss: Option<NearMiss>) -> String {
    match near_miss {
        Some(NearMiss::Misspelt { meant }) => format!(": did you mean `{}`?", brief(program, meant)),
        Some(NearMiss::OtherSize { meant }) => format!(", in another size than {}", brief(program, meant)),
        Some(NearMiss::StrayKey { key }) => format!(", and no pattern asks for its key {}", brief(program, key)),
        Some(NearMiss::Wrapper) => ", with a wrapper more or less than is expected".into(),
        Some(NearMiss::Swapped) => ", with two of its elements in each other's place".into(),
        Some(NearMiss::Leak) => ", as the result of a call that is made for its effect".into(),
        Some(NearMiss::AgainstSpec { promised }) => format!(", though its spec promises {}", brief(program, promised)),
        Some(NearMiss::BoundAgain) => ", and is matched against a variable that is already bound".into(),
        Some(
            NearMiss::Undefined
            | NearMiss::AgainstBehaviour
            | NearMiss::AgainstCaller
            | NearMiss::NotCallable
            | NearMiss::DeadClause { .. },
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
                format!("{} gets it", name(program, callback)),
            ));
        }
        Move::PassedTo(callee) if is_written(callee) => format!("it goes on to {} here", name(program, callee)),
        Move::ReturnedBy(callee) if is_written(callee) => format!("{} gives it here", name(program, callee)),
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
