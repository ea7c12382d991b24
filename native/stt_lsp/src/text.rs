//! Places in a text, counted in three ways: in bytes, as findings do, and as the protocol does.
//!
//! A finding counts characters from 1, and only `\n` ends its lines. The protocol counts UTF-16 units from 0, and a
//! lone `\r` ends a line too.

use std::ops::Range;

use lsp_types::Position;

/// The bytes of the line, without its break. Past the last line, the text's end.
pub fn finding_line(text: &str, line: u32) -> Range<usize> {
    let start: usize = text.split_inclusive('\n').take(line.saturating_sub(1) as usize).map(str::len).sum();
    start..start + text[start..].lines().next().map_or(0, str::len)
}

pub fn offset_of_finding(text: &str, line: u32, column: u32) -> usize {
    let line = finding_line(text, line);
    let inside = text[line.clone()].char_indices().nth(column.saturating_sub(1) as usize);
    inside.map_or(line.end, |(at, _)| line.start + at)
}

/// The line and the column.
pub fn finding_place(text: &str, offset: usize) -> (usize, usize) {
    let before = &text[..offset];
    (before.matches('\n').count() + 1, before.chars().rev().take_while(|&c| c != '\n').count() + 1)
}

fn line_starts(text: &str) -> impl Iterator<Item = usize> {
    let breaks = memchr::memchr2_iter(b'\n', b'\r', text.as_bytes());
    std::iter::once(0).chain(breaks.filter(|&at| !text[at..].starts_with("\r\n")).map(|at| at + 1))
}

pub fn position(text: &str, offset: usize) -> Position {
    let (line, start) = line_starts(text).take_while(|&start| start <= offset).enumerate().last().unwrap_or_default();
    Position::new(line as u32, text[start..offset].encode_utf16().count() as u32)
}

/// A position past the end of its line is that end.
pub fn offset(text: &str, position: Position) -> usize {
    let Some(start) = line_starts(text).nth(position.line as usize) else { return text.len() };
    let mut units = 0;
    let is_past = |c: char| {
        units += c.len_utf16();
        c == '\n' || c == '\r' || units > position.character as usize
    };
    text[start..].find(is_past).map_or(text.len(), |at| start + at)
}

pub fn range(text: &str, bytes: Range<usize>) -> lsp_types::Range {
    lsp_types::Range::new(position(text, bytes.start), position(text, bytes.end))
}

pub fn bytes(text: &str, range: lsp_types::Range) -> Range<usize> {
    let start = offset(text, range.start);
    start..offset(text, range.end).max(start)
}

/// The one stretch in which two versions of a text differ.
pub struct Edit<'a> {
    old: &'a str,
    new: &'a str,
    same_before: usize,
    same_after: usize,
}

impl<'a> Edit<'a> {
    pub fn between(old: &'a str, new: &'a str) -> Self {
        fn same(old: impl Iterator<Item = char>, new: impl Iterator<Item = char>) -> usize {
            old.zip(new).take_while(|(a, b)| a == b).map(|(c, _)| c.len_utf8()).sum()
        }
        let same_before = same(old.chars(), new.chars());
        let same_after = same(old[same_before..].chars().rev(), new[same_before..].chars().rev());
        Edit { old, new, same_before, same_after }
    }

    /// Where a range of the old text is in the new. Inside the stretch it follows its lines if they are unchanged, and
    /// else keeps its line and column if it can.
    pub fn moved(&self, before: lsp_types::Range) -> lsp_types::Range {
        let Range { start, end } = bytes(self.old, before);
        if let Some(start) = self.along_with_its_lines(start..end) {
            return range(self.new, start..start + bytes(self.old, before).len());
        }
        let after =
            |old: usize| (self.old.len() - old <= self.same_after).then(|| self.new.len() - (self.old.len() - old));
        let kept = |position| offset(self.new, position).min(self.new.len() - self.same_after);
        let start = after(start).unwrap_or_else(|| kept(before.start));
        let end = after(end).filter(|_| end > self.same_before).unwrap_or_else(|| kept(before.end));
        range(self.new, start..end.max(start))
    }

    /// Whether the text in a range of the old version reads otherwise in the new.
    pub fn changes(&self, before: lsp_types::Range) -> bool {
        self.old[bytes(self.old, before)] != self.new[bytes(self.new, self.moved(before))]
    }

    /// The new start of a range that lies between two changes.
    fn along_with_its_lines(&self, Range { start, end }: Range<usize>) -> Option<usize> {
        let first = self.old[..start].rfind('\n').filter(|&at| at >= self.same_before)?;
        let last = self.old[end..].find('\n').map(|at| end + at).filter(|&at| at < self.old.len() - self.same_after)?;
        let places = self.new.match_indices(&self.old[first..=last]).map(|(at, _)| at);
        Some(places.min_by_key(|at| at.abs_diff(first))? + start - first)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_are_characters_in_findings_and_utf16_units_in_the_protocol() {
        let text = "a\r\nb\r\"é😀\", x\n";
        let at = offset_of_finding(text, 2, 9);
        assert_eq!(&text[at..], "x\n");
        assert_eq!(position(text, at), Position::new(2, 7));
        assert_eq!(offset(text, Position::new(2, 7)), at);
        assert_eq!(finding_place(text, at), (2, 9));
    }

    #[test]
    fn a_place_outside_the_text_is_at_its_edge() {
        assert_eq!(offset("ab\r\nc", Position::new(0, 9)), 2);
        assert_eq!(offset("😀", Position::new(0, 1)), 0);
        assert_eq!(offset("ab", Position::new(9, 0)), 2);
        assert_eq!(offset_of_finding("ab\nc", 9, 9), 4);
    }

    #[test]
    fn a_range_follows_its_text() {
        let old = "a,\nf(x), b";
        for new in ["é(\na,\nf(x), b", "a,\n  f(x), b", "a,\nf(x)), b", "f(x), b", "A,\nf(x), B"] {
            assert_eq!(&new[bytes(new, Edit::between(old, new).moved(range(old, 3..7)))], "f(x)");
        }
        let (old, new) = ("a,\nf(x),\nb", "\n\né,\nf(x),\nb(");
        assert_eq!(&new[bytes(new, Edit::between(old, new).moved(range(old, 3..7)))], "f(x)");
    }
}
