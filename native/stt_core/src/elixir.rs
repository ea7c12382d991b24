//! Types, terms and names in the syntax of the checked module. The printers write Erlang's, which is respelled here
//! for a module in Elixir: `#{'__struct__' := 'Elixir.Shop', open := true}` becomes `%Shop{open: true}`.

use std::iter::Peekable;
use std::str::Chars;

use stt_lang::Module;

use crate::grammar::quote_atom;

/// Erlang's built-in functions that Elixir imports under the same name.
const KERNEL: &[&str] = &[
    "abs",
    "apply",
    "binary_part",
    "bit_size",
    "byte_size",
    "ceil",
    "floor",
    "hd",
    "length",
    "make_ref",
    "map_size",
    "max",
    "min",
    "node",
    "round",
    "self",
    "send",
    "spawn",
    "spawn_link",
    "spawn_monitor",
    "tl",
    "trunc",
    "tuple_size",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Syntax {
    Erlang,
    Elixir,
}

impl Syntax {
    pub fn of(module: &Module) -> Syntax {
        let header = module.header();
        let is_elixir_source = header.files.first().is_some_and(|file| file.ends_with(".ex") || file.ends_with(".exs"));
        if is_elixir_source || header.name.starts_with("Elixir.") { Syntax::Elixir } else { Syntax::Erlang }
    }

    /// A type that was printed in Erlang's syntax.
    pub fn ty(self, erlang: String) -> String {
        self.respell(erlang, Role::Type)
    }

    /// A reproducer that was printed in Erlang's syntax.
    pub fn code(self, erlang: String) -> String {
        self.respell(erlang, Role::Code)
    }

    pub fn atom(self, name: &str) -> String {
        if self == Syntax::Erlang { quote_atom(name) } else { atom(name) }
    }

    pub fn function_name(self, name: &str) -> String {
        if self == Syntax::Erlang { quote_atom(name) } else { function_name(name) }
    }

    /// `f/1`, or with a module `lists:map/2`, `Enum.map/2` or `:lists.map/2`.
    pub fn function(self, module: Option<&str>, name: &str, arity: usize) -> String {
        let module = module.map(|module| self.atom(module) + if self == Syntax::Erlang { ":" } else { "." });
        format!("{}{}/{arity}", module.unwrap_or_default(), self.function_name(name))
    }

    /// A function as its caller wrote it, before the compiler or the loader put another in its place.
    pub fn callee(self, module: &str, name: &str, arity: usize) -> String {
        match (self, module, name) {
            (_, "erlang", _) if self.is_field_access(name) => "map.key".into(),
            (Syntax::Erlang, "erlang", _) => self.function(None, name, arity),
            (Syntax::Elixir, "erlang", _) if KERNEL.contains(&name) => self.function(None, name, arity),
            (Syntax::Elixir, "gen_server", "call" | "cast") => self.function(Some("Elixir.GenServer"), name, arity),
            _ => self.function(Some(module), name, arity),
        }
    }

    pub fn is_field_access(self, builtin: &str) -> bool {
        self == Syntax::Elixir && builtin == "map_get"
    }

    pub fn behaviour(self, name: &str) -> &str {
        self.renamed(name, &[("gen_server", "GenServer"), ("supervisor", "Supervisor"), ("application", "Application")])
    }

    pub fn operator(self, name: &str) -> &str {
        self.renamed(name, &[("=<", "<="), ("/=", "!="), ("=:=", "==="), ("=/=", "!==")])
    }

    fn renamed<'a>(self, name: &'a str, pairs: &[(&str, &'a str)]) -> &'a str {
        pairs.iter().find(|pair| self == Syntax::Elixir && pair.0 == name).map_or(name, |pair| pair.1)
    }

    fn respell(self, erlang: String, role: Role) -> String {
        if self == Syntax::Erlang {
            return erlang;
        }
        let tokens = tokens(&mut erlang.chars().peekable());
        match role {
            Role::Type => role.sequence(&tokens),
            Role::Code => items(&tokens).map(|step| role.sequence(step)).collect::<Vec<_>>().join("; "),
        }
    }
}

#[derive(Debug, PartialEq)]
enum Token {
    /// An atom without quotes, a keyword, or the name of a type.
    Word(String),
    QuotedAtom(String),
    Variable(String),
    Text(String),
    /// A number, a space or a mark of punctuation.
    Other(String),
    Group(Bracket, Vec<Token>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Bracket {
    Round,
    Square,
    Curly,
    Map,
    Bits,
}

impl Token {
    fn is(&self, mark: &str) -> bool {
        matches!(self, Token::Other(text) if text == mark)
    }

    fn is_mark(&self) -> bool {
        ["|", "=>", ":="].iter().any(|mark| self.is(mark))
    }

    fn atom(&self) -> Option<&str> {
        if let Token::Word(name) | Token::QuotedAtom(name) = self { Some(name) } else { None }
    }
}

/// Up to the bracket that closes the current group.
fn tokens(chars: &mut Peekable<Chars>) -> Vec<Token> {
    let mut all = Vec::new();
    while let Some(first) = chars.next() {
        let mut word = |is_part: fn(&char) -> bool| {
            std::iter::once(first).chain(std::iter::from_fn(|| chars.next_if(is_part))).collect::<String>()
        };
        let is_name = |c: &char| c.is_alphanumeric() || "_@".contains(*c);
        all.push(match first {
            'a'..='z' => Token::Word(word(is_name)),
            'A'..='Z' | '_' => Token::Variable(word(is_name)),
            '0'..='9' => Token::Other(word(char::is_ascii_alphanumeric)),
            '\'' => Token::QuotedAtom(unquoted(chars, first)),
            '"' => Token::Text(unquoted(chars, first)),
            '(' => Token::Group(Bracket::Round, tokens(chars)),
            '[' => Token::Group(Bracket::Square, tokens(chars)),
            '{' => Token::Group(Bracket::Curly, tokens(chars)),
            '#' if chars.next_if_eq(&'{').is_some() => Token::Group(Bracket::Map, tokens(chars)),
            '<' if chars.next_if_eq(&'<').is_some() => Token::Group(Bracket::Bits, tokens(chars)),
            ')' | ']' | '}' => break,
            '>' if chars.next_if_eq(&'>').is_some() => break,
            ':' if chars.next_if_eq(&'=').is_some() => Token::Other(":=".into()),
            '=' | '-' if chars.next_if_eq(&'>').is_some() => Token::Other(format!("{first}>")),
            _ => Token::Other(first.into()),
        });
    }
    all
}

fn unquoted(chars: &mut Peekable<Chars>, quote: char) -> String {
    let mut text = String::new();
    while let Some(c) = chars.next().filter(|&c| c != quote) {
        text.extend(match (c == '\\').then(|| chars.next()).flatten() {
            Some('n') => Some('\n'),
            Some('t') => Some('\t'),
            Some('x') => {
                let digits: String = chars.by_ref().skip(1).take_while(|&c| c != '}').collect();
                u32::from_str_radix(&digits, 16).ok().and_then(char::from_u32)
            }
            escaped => escaped.or(Some(c)),
        });
    }
    text
}

/// The parts between commas.
fn items(tokens: &[Token]) -> impl Iterator<Item = &[Token]> {
    tokens.split(|token| token.is(",")).map(trimmed).filter(|item| !item.is_empty())
}

fn trimmed(tokens: &[Token]) -> &[Token] {
    match tokens {
        [first, rest @ ..] if first.is(" ") => trimmed(rest),
        [rest @ .., last] if last.is(" ") => trimmed(rest),
        _ => tokens,
    }
}

/// In a type `=>` marks a key that may be missing; in code, one that is there.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    Type,
    Code,
}

impl Role {
    fn sequence(self, mut tokens: &[Token]) -> String {
        let mut text = String::new();
        while let Some((spelled, rest)) = self.next(tokens) {
            text += &spelled;
            tokens = rest;
        }
        text
    }

    /// The first construct, and what follows it.
    fn next(self, tokens: &[Token]) -> Option<(String, &[Token])> {
        use Token::{Group, Other, QuotedAtom, Text, Variable, Word};
        let (first, rest) = tokens.split_first()?;
        Some(match (first, rest) {
            (Word(fun), [space, after @ ..]) if fun == "fun" && space.is(" ") => ("&".into(), after),
            (Word(fun), [Group(Bracket::Round, inside), after @ ..]) if fun == "fun" => match (self, &inside[..]) {
                (Role::Code, []) => ("fn".into(), after),
                (Role::Code, _) => (format!("fn {}", self.sequence(inside)), after),
                (Role::Type, [Group(_, parameters), result @ ..]) => {
                    (format!("({})", (self.sequence(parameters) + &self.sequence(result)).trim_start()), after)
                }
                (Role::Type, _) => ("fun()".into(), after),
            },
            (Word(word), _) if word == "end" || word == "or" => (word.clone(), rest),
            // As atoms, these would be followed by punctuation.
            (Word(word), [space, next, ..])
                if (word == "where" || word == "without") && space.is(" ") && !next.is_mark() =>
            {
                (word.clone(), rest)
            }
            (Other(sign), [Word(word), after @ ..]) if word == "inf" && (sign == "+" || sign == "-") => {
                (format!("{sign}inf"), after)
            }
            (Word(module) | QuotedAtom(module), [colon, Word(name) | QuotedAtom(name), after @ ..])
                if colon.is(":") =>
            {
                (format!("{}.{}", atom(module), function_name(name)), after)
            }
            (Word(name) | QuotedAtom(name), [Group(Bracket::Round, _), ..]) => (function_name(name), rest),
            (Word(name) | QuotedAtom(name), _) => (atom(name), rest),
            (Variable(name), _) => (name.to_lowercase(), rest),
            (Text(text), _) => (format!("~c{}", quoted(text)), rest),
            (Other(text), _) => (text.clone(), rest),
            (Group(Bracket::Round, inside), _) => (format!("({})", self.sequence(inside)), rest),
            (Group(Bracket::Square, inside), _) => (format!("[{}]", self.list(inside)), rest),
            (Group(Bracket::Curly, inside), _) => (format!("{{{}}}", self.sequence(inside)), rest),
            (Group(Bracket::Map, inside), _) => (self.map(inside), rest),
            (Group(Bracket::Bits, inside), _) => (bits(inside), rest),
        })
    }

    /// `a: 1, b: 2` if every element is a pair with an atom first.
    fn list(self, elements: &[Token]) -> String {
        let keyword = |element: &[Token]| {
            let [Token::Group(Bracket::Curly, pair)] = element else { return None };
            let [[name], value] = items(pair).collect::<Vec<_>>()[..] else { return None };
            Some(format!("{} {}", key(name.atom()?)?, self.sequence(value)))
        };
        let keywords: Option<Vec<_>> = items(elements).map(keyword).collect();
        keywords.map_or_else(|| self.sequence(elements), |keywords| keywords.join(", "))
    }

    fn map(self, inside: &[Token]) -> String {
        let mut entries: Vec<_> = items(inside).map(|entry| self.entry(entry)).collect();
        let tag = entries.iter().position(|entry| entry.keyword.as_deref() == Some("__struct__:"));
        // `%Shop{}` as code would add the fields that the map lacks.
        let tag = tag.filter(|&at| self == Role::Type && is_alias(&entries[at].value));
        let name = tag.map(|at| entries.remove(at).value).unwrap_or_default();
        entries.retain(|entry| name.is_empty() || entry.value != "_");
        // Keywords may only follow the other entries.
        entries.sort_by_key(|entry| entry.keyword.is_some() || entry.key.is_empty());
        let spell = |entry: &Entry| match &entry.keyword {
            Some(keyword) => format!("{keyword} {}", entry.value),
            None if entry.key.is_empty() => entry.value.clone(),
            None => format!("{} => {}", entry.key, entry.value),
        };
        format!("%{name}{{{}}}", entries.iter().map(spell).collect::<Vec<_>>().join(", "))
    }

    fn entry(self, tokens: &[Token]) -> Entry {
        let Some(at) = tokens.iter().position(|token| token.is("=>") || token.is(":=")) else {
            return Entry { key: String::new(), keyword: None, value: self.sequence(tokens) };
        };
        let (name, value) = (trimmed(&tokens[..at]), self.sequence(trimmed(&tokens[at + 1..])));
        match name {
            _ if self == Role::Type && tokens[at].is("=>") => {
                Entry { key: format!("optional({})", self.sequence(name)), keyword: None, value }
            }
            [only] => Entry { key: self.sequence(name), keyword: only.atom().and_then(key), value },
            _ => Entry { key: self.sequence(name), keyword: None, value },
        }
    }
}

/// An entry of a map. The `...` that stands for more has a value alone.
struct Entry {
    key: String,
    /// The key as `name:`, if it can be written so.
    keyword: Option<String>,
    value: String,
}

fn bits(inside: &[Token]) -> String {
    let part = |token: &Token| match token {
        Token::Text(text) => quoted(text),
        _ if token.is("/") || token.is(":") => "::".into(),
        Token::Word(text) | Token::Variable(text) | Token::Other(text) => text.clone(),
        Token::QuotedAtom(_) | Token::Group(..) => Role::Code.sequence(std::slice::from_ref(token)),
    };
    let segments: Vec<String> = items(inside).map(|segment| segment.iter().map(part).collect()).collect();
    match (&segments[..], inside.first()) {
        ([], _) => quoted(""),
        ([_], Some(Token::Text(text))) => quoted(text),
        ([_, rest], Some(Token::Text(text))) if rest == "_::binary" => format!("{} <> _", quoted(text)),
        _ => format!("<<{}>>", segments.join(", ")),
    }
}

fn is_identifier(name: &str) -> bool {
    let stem = name.strip_suffix(['?', '!']).unwrap_or(name);
    stem.starts_with(|c: char| c.is_ascii_lowercase() || c == '_')
        && stem.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
}

fn is_alias(name: &str) -> bool {
    name.split('.').all(|part| {
        part.starts_with(|c: char| c.is_ascii_uppercase())
            && part.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
    })
}

fn atom(name: &str) -> String {
    match name.strip_prefix("Elixir.") {
        Some(alias) if is_alias(alias) && alias.split('.').next() != Some("Elixir") => alias.into(),
        _ if matches!(name, "nil" | "true" | "false") => name.into(),
        _ if is_identifier(name) => format!(":{name}"),
        _ => format!(":{}", quoted(name)),
    }
}

fn key(name: &str) -> Option<String> {
    is_identifier(name).then(|| format!("{name}:"))
}

fn function_name(name: &str) -> String {
    if is_identifier(name) { name.into() } else { quoted(name) }
}

fn quoted(text: &str) -> String {
    let escape = |c: char| match c {
        '\n' => "\\n".to_owned(),
        '"' | '\\' => format!("\\{c}"),
        _ if c.is_control() => format!("\\u{{{:X}}}", c as u32),
        _ => c.to_string(),
    };
    format!("\"{}\"", text.chars().map(escape).collect::<String>().replace("#{", "\\#{"))
}

#[cfg(test)]
mod tests {
    use super::Syntax::{Elixir, Erlang};

    #[test]
    fn types_are_respelled() {
        for (erlang, elixir) in [
            ("{ok, nil | 'Elixir.A.B' | 'a b' | 'valid?' | 'end'}", r#"{:ok, nil | A.B | :"a b" | :valid? | :end}"#),
            ("(list(T)) -> 1..+inf, where T = {zero} | T2", "(list(t)) -> 1..+inf, where t = {:zero} | t2"),
            ("#{'__struct__' := 'Elixir.Shop', a := _, b := 1, _ => _}", "%Shop{b: 1}"),
            ("#{_ => _} without a or 1 | without | b", "%{optional(_) => _} without :a or 1 | :without | :b"),
            ("#{a := 1, b => float(), 2 := x, ...}", "%{optional(:b) => float(), 2 => :x, a: 1, ...}"),
            ("[{a, 1}, {b, \"x\"}] | [{a, 1} | _]", "[a: 1, b: ~c\"x\"] | [{:a, 1} | _]"),
            (r##"<<"a#{">> | <<"a", _/binary>> | <<1, _:8>> | <<>>"##, r##""a\#{" | "a" <> _ | <<1, _::8>> | """##),
            (
                "fun((_, _) -> _) | fun(() -> _) | fun() | fun lists:map/2",
                "(_, _ -> _) | (-> _) | fun() | &:lists.map/2",
            ),
        ] {
            assert_eq!(Elixir.ty(erlang.into()), elixir);
            assert_eq!(Erlang.ty(erlang.into()), erlang);
        }
    }

    #[test]
    fn code_is_respelled() {
        for (erlang, elixir) in [
            ("'Elixir.Shop':'open?'(#{a => 1.0e3}, -2)", "Shop.open?(%{a: 1.0e3}, -2)"),
            ("X = m:new(), m:put(X, fun(_) -> ok end)", "x = :m.new(); :m.put(x, fn _ -> :ok end)"),
            ("{ok, R1} = m:f(self(), fun() -> 1 end), m:g(R1)", "{:ok, r1} = :m.f(self(), fn -> 1 end); :m.g(r1)"),
            ("#{'__struct__' => 'Elixir.Shop'}", "%{__struct__: Shop}"),
            (r"'a\x{1}\'\n'", r#":"a\u{1}'\n""#),
        ] {
            assert_eq!(Elixir.code(erlang.into()), elixir);
        }
    }

    #[test]
    fn functions_are_named() {
        assert_eq!(Elixir.function(Some("Elixir.Enum"), "all?", 2), "Enum.all?/2");
        assert_eq!(Elixir.function(Some("lists"), "map", 2), ":lists.map/2");
        assert_eq!(
            [Elixir.callee("erlang", "hd", 1), Elixir.callee("erlang", "element", 2)],
            ["hd/1", ":erlang.element/2"]
        );
        assert_eq!(Erlang.function(Some("Elixir.Enum"), "all?", 2), "'Elixir.Enum':'all?'/2");
    }
}
