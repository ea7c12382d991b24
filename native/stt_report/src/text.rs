//! Findings with their source lines.

use std::collections::HashMap;
use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};

use crate::extent::span;
use crate::{Certainty, Finding, Reach, Report, is_merged, is_unsafe, printable};

/// Wide enough that the renderer seldom trims a source line to make room for its label.
const WIDTH: usize = 200;

pub fn render(report: &Report, renderer: Renderer, read: &dyn Fn(&str) -> Option<String>) -> String {
    let mut sources = HashMap::new();
    for (finding, _) in report.listed() {
        for file in finding.trace.iter().map(|step| &step.file).chain([&finding.file]) {
            sources.entry(file.as_str()).or_insert_with(|| read(file).map(|text| harmless(&text)));
        }
    }
    let (renderer, is_merged) = (renderer.term_width(WIDTH), is_merged(&report.findings));
    let show = |(finding, certainty)| renderer.render(&[group(finding, certainty, is_merged, &sources)]) + "\n\n";
    report.listed().map(show).collect()
}

/// Character for character, so that columns stay right.
fn harmless(source: &str) -> String {
    source
        .replace("\r\n", "\n")
        .chars()
        .map(|c| if is_unsafe(c) && !"\n\t".contains(c) { '\u{FFFD}' } else { c })
        .collect()
}

fn group<'a>(
    finding: &'a Finding,
    certainty: Certainty,
    is_merged: bool,
    sources: &'a HashMap<&str, Option<String>>,
) -> Group<'a> {
    let source = |file: &str| sources.get(file).and_then(Option::as_deref);
    let marked =
        |file: &str, line, column, reach: Reach| first_line(file, source(file).filter(|_| !reach.stale)?, line, column);
    let level = if certainty == Certainty::Error { Level::ERROR } else { Level::WARNING };
    let mut group = Group::with_title(
        level.primary_title(printable(&finding.message)).id(printable(&finding.label(certainty, is_merged))),
    );
    let primary = marked(&finding.file, finding.line, finding.column, finding.reach);
    let mut files = vec![(finding.file.as_str(), Vec::new())];
    let (mut notes, mut own_label) = (Vec::new(), None);
    for step in &finding.trace {
        let message = printable(&step.message);
        match marked(&step.file, step.line, step.column, step.reach) {
            // A library's source is seldom there, and the cause belongs beside the call.
            None if primary.is_some()
                && own_label.is_none()
                && finding.trace.last().is_some_and(|last| std::ptr::eq(last, step)) =>
            {
                let file = step.file.rsplit('/').next().unwrap_or_default();
                own_label = Some(format!("{message} ({}:{})", printable(file), step.line));
            }
            None => notes.push(format!("{}:{}: {message}", printable(&step.file), step.line)),
            Some(span) if step.file == finding.file && Some(&span) == primary.as_ref() && own_label.is_none() => {
                own_label = Some(message);
            }
            Some(span) => {
                let annotation = AnnotationKind::Context.span(span).label(message);
                match files.iter_mut().find(|(file, _)| *file == step.file) {
                    Some((_, annotations)) => annotations.push(annotation),
                    None => files.push((&step.file, vec![annotation])),
                }
            }
        }
    }
    match primary {
        Some(span) => files[0].1.insert(0, AnnotationKind::Primary.span(span).label(own_label)),
        None => {
            let origin = Origin::path(printable(&finding.file)).line(finding.line as usize);
            group = group.element(origin.char_column(finding.column.max(1) as usize));
        }
    }
    for (file, annotations) in files.into_iter().filter(|(_, annotations)| !annotations.is_empty()) {
        let snippet = Snippet::source(source(file).unwrap_or_default()).path(printable(file));
        group = group.element(snippet.annotations(annotations));
    }
    notes.extend(finding.note.iter().chain(&finding.how_to_see()).map(|note| printable(note)));
    let help = finding.help.iter().map(|help| Level::HELP.message(printable(help)));
    group.elements(notes.into_iter().map(|note| Level::NOTE.message(note)).chain(help))
}

/// The part of an expression that is on its first line.
fn first_line(file: &str, source: &str, line: u32, column: u32) -> Option<Range<usize>> {
    let Range { start, end } = span(file, source, line, column)?;
    Some(start..start + source[start..end].lines().next().unwrap_or_default().trim_end().len())
}
