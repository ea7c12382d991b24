//! The edits that are offered for a finding: its remedy, and a comment that ignores it.

use std::ops::Range;
use std::path::Path;

use serde_json::{Value, json};

use crate::client::Client;
use crate::documents::Documents;
use crate::problems::{Mark, Problem};
use crate::{paths, text};

/// How many edits a word may be from the one that was meant.
const NEAR_MISS: usize = 2;

/// The command whose one argument is an edit to apply.
pub const APPLY: &str = "stt.applyEdit";

pub struct Fix {
    title: String,
    edit: Value,
    is_remedy: bool,
}

impl Fix {
    /// None if the client can take an edit in neither way.
    pub fn offer(self, diagnostic: &Value, client: &Client) -> Option<Value> {
        let Fix { title, edit, is_remedy } = self;
        if !client.takes_actions {
            return client.applies_edits.then(|| json!({"title": title, "command": APPLY, "arguments": [edit]}));
        }
        let mut action = json!({"title": title, "kind": "quickfix", "diagnostics": [diagnostic], "edit": edit});
        if is_remedy && client.takes_preferred {
            action["isPreferred"] = true.into();
        }
        Some(action)
    }
}

pub fn fixes(problem: &Problem, documents: &Documents) -> Vec<Fix> {
    let action = |title, path: &Path, source: &str, (bytes, new_text): (_, String)| {
        let edit = json!({"range": text::range(source, bytes), "newText": new_text});
        Some(Fix { title, edit: json!({"changes": {documents.uri(path)?: [edit]}}), is_remedy: false })
    };
    let remedy = |mark: &Mark| {
        let (meant, source) = (suggestion(&mark.message)?, documents.text(&mark.path)?);
        let slip = slip(&source, text::bytes(&source, mark.range), meant)?;
        let title = format!("Replace {} with {meant}", &source[slip.clone()]);
        Some(Fix { is_remedy: true, ..action(title, &mark.path, &source, (slip, meant.into()))? })
    };
    let Mark { path, range, .. } = &problem.headline;
    let ignore = documents.text(path).and_then(|source| {
        let sign = if paths::is_elixir(path) { '#' } else { '%' };
        let edit = comment(&source, text::offset(&source, range.start), &format!("{sign} stt:ignore {}", problem.code));
        action(format!("Ignore {} on this line", problem.code), path, &source, edit)
    });
    problem.trace.iter().chain([&problem.headline]).find_map(remedy).into_iter().chain(ignore).collect()
}

/// The name in "did you mean `lists:reverse/1`?", without its arity.
fn suggestion(message: &str) -> Option<&str> {
    let meant = message.split_once("did you mean ")?.1.lines().next()?.rsplit_once('?')?.0.trim_matches('`');
    let name = meant.rsplit_once('/').filter(|(_, arity)| arity.parse::<u8>().is_ok()).map_or(meant, |(name, _)| name);
    (names(name).next() == Some(0..name.len())).then_some(name)
}

/// The stretches that are an atom, a name, or a name with its module.
fn names(source: &str) -> impl Iterator<Item = Range<usize>> {
    let is_part = |c: char| c.is_alphanumeric() || "_@:.'?!".contains(c);
    let mut at = 0;
    std::iter::from_fn(move || {
        let start = at + source[at..].find(is_part)?;
        at = source[start..].find(|c| !is_part(c)).map_or(source.len(), |length| start + length);
        Some(start..start + source[start..at].trim_end_matches(['.', ':']).len())
    })
}

/// What stands where `meant` should: the marked text if that is one name, or else its only near miss.
fn slip(source: &str, marked: Range<usize>, meant: &str) -> Option<Range<usize>> {
    let text = &source[marked.clone()];
    let whole: Vec<_> = names(text).collect();
    let parts = |name: &Range<usize>| match text[name.clone()].rfind([':', '.']).filter(|&at| at > 0) {
        Some(at) => vec![name.clone(), name.start..name.start + at, name.start + at + 1..name.end],
        None => vec![name.clone()],
    };
    let distance = |name: &Range<usize>| strsim::damerau_levenshtein(&text[name.clone()], meant);
    let is_near = |name: &Range<usize>| distance(name) <= NEAR_MISS.min(meant.len() / 2);
    let near: Vec<_> = whole.iter().flat_map(parts).filter(is_near).collect();
    let found = match (&near[..], &whole[..]) {
        ([only], _) => only,
        ([], [only]) if only.len() == text.len() && parts(only).len() == 1 => only,
        _ => return None,
    };
    (distance(found) > 0).then(|| marked.start + found.start..marked.start + found.end)
}

/// A line of its own above the one at `offset`, indented like it.
fn comment(source: &str, offset: usize, comment: &str) -> (Range<usize>, String) {
    let start = source[..offset].rfind('\n').map_or(0, |at| at + 1);
    let indent: String = source[start..].chars().take_while(|&c| c == ' ' || c == '\t').collect();
    (start..start, format!("{indent}{comment}{}", if source.contains("\r\n") { "\r\n" } else { "\n" }))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn mended(marked: &str, message: &str) -> Option<String> {
        let meant = suggestion(message)?;
        let mut text = marked.to_owned();
        text.replace_range(slip(marked, 0..marked.len(), meant)?, meant);
        Some(text)
    }

    #[test]
    fn a_remedy_replaces_the_slip_alone() {
        for (marked, meant, expected) in [
            ("false", "`error`", "error"),
            ("{sqaure, \"é\", S}", "`square`", "{square, \"é\", S}"),
            ("lists:revrse(L)", "`reverse/1`", "lists:reverse(L)"),
            ("lists:revrse(L)", "lists:reverse/1", "lists:reverse(L)"),
            ("lsts:sort(L)", "`lists`", "lists:sort(L)"),
            ("Enum.al?(l)", "`Enum.all?/1`", "Enum.all?(l)"),
            ("{:eror, x}", "`:error`", "{:error, x}"),
        ] {
            assert_eq!(mended(marked, &format!("it fails: did you mean {meant}?")).as_deref(), Some(expected));
        }
    }

    #[test]
    fn no_remedy_is_guessed() {
        assert_eq!(mended("{sqaure, squar}", "did you mean `square`?"), None);
        assert_eq!(mended("{circle, S}", "did you mean `square`?"), None);
        assert_eq!(mended("lists:reverse(A, B, C)", "did you mean `lists:reverse/2`?"), None);
        assert_eq!(mended("ok", "did you mean `{ok, _}`?"), None);
        assert_eq!(mended("sqaure", "only square is accepted"), None);
    }
}
