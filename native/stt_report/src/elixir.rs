//! Where an Elixir expression ends.

pub fn is_source(file: &str) -> bool {
    file.ends_with(".ex") || file.ends_with(".exs")
}

/// The length of an operator, or of a term with the fields and arguments that follow it. None if it is never closed.
pub fn extent(text: &str) -> Option<usize> {
    let run = |from: usize, is_part: &dyn Fn(char) -> bool| {
        text[from..].find(|c| !is_part(c)).map_or(text.len(), |at| from + at)
    };
    if text.starts_with("#{") {
        return Some(1 + enclosed(&text[1..])?);
    }
    let mut end = usize::from(text.starts_with(['%', ':', '@', '&']));
    loop {
        end = run(end, &|c| c.is_alphanumeric() || c == '_');
        end += usize::from(end > 0 && text[end..].starts_with(['?', '!']));
        let rest = &text[end..];
        end += match rest.chars().next() {
            Some('(' | '[' | '{' | '"' | '\'') => enclosed(rest)?,
            Some('<') if end == 0 && rest.starts_with("<<") => enclosed(rest)?,
            Some('.') if end > 0 && rest[1..].starts_with(|c: char| c.is_alphabetic() || "_(".contains(c)) => 1,
            Some(first) if end == 0 => return Some(run(0, &|c| "=+-*/<>!|.".contains(c)).max(first.len_utf8())),
            _ => return Some(end),
        };
    }
}

/// The length of the brackets or the quotes that the text starts with.
fn enclosed(text: &str) -> Option<usize> {
    let mut awaited: Vec<&str> = Vec::new();
    let mut at = 0;
    while let Some(first) = text[at..].chars().next() {
        let (rest, innermost) = (&text[at..], awaited.last().copied());
        let opening: &[(&str, &str)] = match innermost {
            Some("\n") => &[],
            Some("\"" | "'") => &[("#{", "}")],
            _ => &[("(", ")"), ("[", "]"), ("{", "}"), ("<<", ">>"), ("\"", "\""), ("'", "'"), ("#", "\n")],
        };
        let is_character = first == '?' && opening.len() > 1 && !text[..at].ends_with(char::is_alphanumeric);
        if let Some(closing) = awaited.pop_if(|closing| rest.starts_with(*closing)) {
            at += closing.len();
            if awaited.is_empty() {
                return Some(at);
            }
        } else if let Some((open, close)) = opening.iter().find(|(open, _)| rest.starts_with(open)) {
            awaited.push(close);
            at += open.len();
        } else {
            let is_pair = first == '\\' && !opening.is_empty() || is_character && !rest.starts_with("?\\");
            at += rest.chars().take(if is_pair { 2 } else { 1 }).map(char::len_utf8).sum::<usize>();
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::extent;

    #[test]
    fn an_expression_ends_after_its_fields_and_arguments() {
        for (expression, rest) in [
            ("Enum.all?(a, \"(#{f(\")\")}\", ?), ?\\(, ok?)", ", b"),
            (":lists.map(f, # it's (\n l)", " end"),
            ("%Item{é: 1}.cost", "}"),
            ("fun.(1)", ".."),
            ("#{{x, 1}}", "more\""),
            ("<<a::8, \">>\">>", " <> b"),
            ("<>", " b"),
            ("!=", " b"),
        ] {
            assert_eq!(extent(&[expression, rest].concat()), Some(expression.len()), "{expression}");
        }
        assert_eq!(extent("f(a,"), None);
    }
}
