//! Where the expression at a place ends. The compiler records only where it starts, so the source is read.

use std::collections::HashMap;
use std::ops::Range;

use serde::Deserialize;

use crate::elixir;

#[derive(Deserialize)]
pub struct Start {
    pub file: String,
    pub line: u32,
    pub column: u32,
}

/// Just past the last character.
#[derive(Debug, PartialEq)]
pub struct End {
    pub line: u32,
    pub column: u32,
}

/// A place that its source does not have ends where it starts.
pub fn ends(starts: &[Start], read: &dyn Fn(&str) -> Option<String>) -> Vec<End> {
    let mut sources = HashMap::new();
    let end = |&Start { ref file, line, column }: &Start| {
        let source = sources.entry(file.clone()).or_insert_with(|| read(file));
        source.as_deref().and_then(|text| end_in(file, text, line, column)).unwrap_or(End { line, column })
    };
    starts.iter().map(end).collect()
}

fn end_in(file: &str, source: &str, line: u32, column: u32) -> Option<End> {
    let span = span(file, source, line, column)?;
    let last_line = source[..span.end].rsplit('\n').next()?;
    Some(End { line: line + source[span].matches('\n').count() as u32, column: last_line.chars().count() as u32 + 1 })
}

/// The bytes of the expression that starts there, or of the line for column 0. None if the source has no such place.
pub fn span(file: &str, source: &str, line: u32, column: u32) -> Option<Range<usize>> {
    let mut lines = source.split_inclusive('\n');
    let offset: usize = lines.by_ref().take((line as usize).checked_sub(1)?).map(str::len).sum();
    let text = lines.next()?.trim_end();
    let start = match column {
        0 => return Some(offset + text.len() - text.trim_start().len()..offset + text.len()),
        _ => offset + text.char_indices().nth(column as usize - 1)?.0,
    };
    let extent = if elixir::is_source(file) { elixir::extent } else { extent };
    Some(start..start + extent(&source[start..]).unwrap_or(offset + text.len() - start))
}

/// The length of a name or an operator, with the brackets that follow it. None if they are never closed.
fn extent(text: &str) -> Option<usize> {
    let is_name = |c: char| c.is_alphanumeric() || "_@:?#".contains(c);
    let (mut depth, mut closing, mut is_escaped) = (0, None, false);
    for (at, c) in text.char_indices() {
        match (c, closing) {
            (_, Some('\n')) => closing = closing.filter(|_| c != '\n'),
            _ if std::mem::take(&mut is_escaped) => is_escaped = c == '\\' && text[..at].ends_with('$'),
            ('\\', _) | ('$', None) => is_escaped = true,
            (_, Some(quote)) => closing = (c != quote).then_some(quote),
            ('"' | '\'', _) => closing = Some(c),
            ('%', _) if depth > 0 => closing = Some('\n'),
            ('(' | '[' | '{', _) => depth += 1,
            (')' | ']' | '}', _) if depth == 1 => return Some(at + 1),
            (')' | ']' | '}', _) if depth > 1 => depth -= 1,
            _ if depth > 0 || is_name(c) => {}
            _ if at > 0 => return Some(at),
            _ => return Some(text.find(|c: char| !"=+-*/<>!:".contains(c)).unwrap_or(text.len()).max(c.len_utf8())),
        }
    }
    (depth == 0 && closing.is_none()).then_some(text.len())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_expression_ends_at_its_closing_bracket() {
        for (source, column, line, end) in [
            ("f() -> g(a), b.", 8, 1, 12),
            ("f() -> m:g(\")\", $), 'é').", 8, 1, 25),
            ("f() -> g(a, % it's (\r\n  b).", 8, 2, 5),
            ("f() -> A + 1.", 10, 1, 11),
            ("f() -> g(a,\n", 8, 1, 12),
            ("  f() -> ok.", 0, 1, 13),
        ] {
            assert_eq!(end_in("m.erl", source, 1, column), Some(End { line, column: end }), "{source}");
        }
        assert_eq!(end_in("m.erl", "f() -> ok.", 2, 1), None);
    }
}
