//! Findings with their source lines.

use std::collections::HashMap;
use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};

use crate::{Finding, is_merged, is_unsafe, printable};

/// Wide enough that the renderer seldom trims a source line to make room for its label.
const WIDTH: usize = 200;

pub fn render(findings: &[Finding], is_colored: bool, read: &dyn Fn(&str) -> Option<String>) -> String {
    let mut sources = HashMap::new();
    for finding in findings {
        for file in finding.trace.iter().map(|step| &step.file).chain([&finding.file]) {
            sources.entry(file.as_str()).or_insert_with(|| read(file).map(|text| harmless(&text)));
        }
    }
    let renderer = if is_colored { Renderer::styled() } else { Renderer::plain() }.term_width(WIDTH);
    let is_merged = is_merged(findings);
    findings.iter().map(|finding| renderer.render(&[group(finding, is_merged, &sources)]) + "\n\n").collect()
}

/// Character for character, so that columns stay right.
fn harmless(source: &str) -> String {
    source
        .replace("\r\n", "\n")
        .chars()
        .map(|c| if is_unsafe(c) && !"\n\t".contains(c) { '\u{FFFD}' } else { c })
        .collect()
}

fn group<'a>(finding: &'a Finding, is_merged: bool, sources: &'a HashMap<&str, Option<String>>) -> Group<'a> {
    let source = |file: &str| sources.get(file).and_then(Option::as_deref);
    let mut group = Group::with_title(
        Level::ERROR.primary_title(printable(&finding.message)).id(printable(&finding.label(is_merged))),
    );
    let primary = source(&finding.file).and_then(|text| span(text, finding.line, finding.column));
    let mut files = vec![(finding.file.as_str(), Vec::new())];
    let (mut notes, mut own_label) = (Vec::new(), None);
    for step in &finding.trace {
        let message = printable(&step.message);
        match source(&step.file).and_then(|text| span(text, step.line, step.column)) {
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
    notes.extend(finding.reproducer.is_some().then(|| printable(&finding.how_to_see(""))));
    group.elements(notes.into_iter().map(|note| Level::NOTE.message(note)))
}

/// The bytes of the expression that starts there. None if the source has no such place, as when it has changed.
fn span(source: &str, line: u32, column: u32) -> Option<Range<usize>> {
    let mut lines = source.split_inclusive('\n');
    let offset: usize = lines.by_ref().take((line as usize).checked_sub(1)?).map(str::len).sum();
    let text = lines.next()?.trim_end();
    let start = match column {
        0 => return Some(offset + text.len() - text.trim_start().len()..offset + text.len()),
        _ => text.char_indices().nth(column as usize - 1)?.0,
    };
    Some(offset + start..offset + start + extent(&text[start..]))
}

/// The length of a name or an operator, with the brackets that follow it, as far as the line goes.
fn extent(text: &str) -> usize {
    let is_name = |c: char| c.is_alphanumeric() || "_@:?#".contains(c);
    let (mut depth, mut quote, mut is_escaped) = (0, None, false);
    for (at, c) in text.char_indices() {
        match (c, quote) {
            _ if std::mem::take(&mut is_escaped) => is_escaped = c == '\\' && text[..at].ends_with('$'),
            ('\\', _) | ('$', None) => is_escaped = true,
            (_, Some(open)) => quote = (c != open).then_some(open),
            ('"' | '\'', _) => quote = Some(c),
            ('(' | '[' | '{', _) => depth += 1,
            (')' | ']' | '}', _) if depth == 1 => return at + 1,
            (')' | ']' | '}', _) if depth > 1 => depth -= 1,
            _ if depth > 0 || is_name(c) => {}
            _ if at > 0 => return at,
            _ => return text.find(|c: char| !"=+-*/<>!:".contains(c)).unwrap_or(text.len()).max(c.len_utf8()),
        }
    }
    text.len()
}
