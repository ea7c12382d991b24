//! The text form, which `docs/language.md` describes: tokens, the header and signatures.

mod expr;
mod pattern;

use std::ops::Range;

use nom::Parser as _;
use nom::bytes::complete::take_till;
use nom::character::complete::u32 as decimal;

use crate::Module;
use crate::syntax::{Domain, Function, Header, Loc, Name, OwnData, Promise, Record, ServerName, Signature};

/// Nesting is parsed, analysed and dropped by recursion.
const MAX_NESTING: u32 = 20_000;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}{message}", if *line == 0 { String::new() } else { format!("{line}:{column}: ") })]
pub struct ParseError {
    /// 0 where a place would not help.
    pub line: u32,
    pub column: u32,
    pub message: String,
}

type Parsed<T> = Result<T, ParseError>;

pub(crate) struct Parser<'a> {
    /// The text up to the end of the part being read.
    text: &'a str,
    /// Starts at a token.
    rest: &'a str,
    lines: &'a [usize],
    nesting: u32,
    /// Set when variables and calls must be checked.
    module: Option<&'a Module>,
    scope: Vec<Name>,
}

fn is_word_character(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

/// The text after `mark` and a decimal number, and that number. A translation is full of these, so they are read
/// without the general machinery.
fn marked_number(text: &str, mark: char) -> Option<(&str, u32)> {
    let (text, mut value, mut length) = (text.strip_prefix(mark)?, 0_u32, 0);
    for digit in text.bytes().take_while(u8::is_ascii_digit) {
        (value, length) = (value.checked_mul(10)?.checked_add(u32::from(digit - b'0'))?, length + 1);
    }
    (length > 0).then(|| (&text[length..], value))
}

impl<'a> Parser<'a> {
    pub fn new(text: &'a str, extent: Range<usize>, lines: &'a [usize]) -> Self {
        let text = &text[..extent.end];
        let mut parser = Parser { text, rest: "", lines, nesting: 0, module: None, scope: Vec::new() };
        parser.advance(&text[extent.start..]);
        parser
    }

    pub fn checking_names(self, module: &'a Module) -> Self {
        Parser { module: Some(module), ..self }
    }

    pub fn error(&self, message: String) -> ParseError {
        let before = &self.text[..self.text.len() - self.rest.len()];
        let column = before.chars().rev().take_while(|&c| c != '\n').count() as u32 + 1;
        ParseError { line: before.matches('\n').count() as u32 + 1, column, message }
    }

    #[cold]
    fn expected<T>(&self, what: &str) -> Parsed<T> {
        let found = self.rest.chars().next().map_or("the end of the definition".into(), |c| format!("{c:?}"));
        Err(self.error(format!("expected {what}, found {found}")))
    }

    /// Moves on to the first token of `rest`.
    #[inline]
    fn advance(&mut self, rest: &'a str) {
        self.rest = rest.trim_ascii_start();
        if self.peek() == b'%' {
            self.skip_comments();
        }
    }

    #[cold]
    fn skip_comments(&mut self) {
        while self.rest.starts_with('%') {
            self.rest = self.rest.split_once('\n').map_or("", |(_, next)| next.trim_ascii_start());
        }
    }

    fn token<T>(&mut self, mut parser: impl nom::Parser<&'a str, Output = T, Error = ()>) -> Option<T> {
        let (rest, value) = parser.parse(self.rest).ok()?;
        self.advance(rest);
        Some(value)
    }

    fn peek(&self) -> u8 {
        self.rest.bytes().next().unwrap_or(0)
    }

    #[inline(always)]
    fn eat(&mut self, symbol: &str) -> bool {
        let is_word_start = |text: &str| text.bytes().next().is_some_and(is_word_character);
        let rest = self.rest.strip_prefix(symbol).filter(|rest| !is_word_start(symbol) || !is_word_start(rest));
        rest.map(|rest| self.advance(rest)).is_some()
    }

    #[inline(always)]
    fn expect(&mut self, symbol: &str) -> Parsed<()> {
        if self.eat(symbol) { Ok(()) } else { self.expected(&format!("`{symbol}`")) }
    }

    fn word(&mut self) -> Option<&'a str> {
        let (word, rest) = self.rest.split_at(self.rest.bytes().take_while(|&byte| is_word_character(byte)).count());
        self.advance(rest);
        (!word.is_empty()).then_some(word)
    }

    fn number(&mut self) -> Parsed<u32> {
        self.token(decimal).map_or_else(|| self.expected("a number"), Ok)
    }

    /// A word, or any text in single quotes.
    fn name(&mut self) -> Parsed<Name> {
        if let Some(text) = self.rest.strip_prefix('\'') {
            let end = text.bytes().position(|byte| matches!(byte, b'\'' | b'\\'));
            let Some(end) = end.filter(|&end| text.as_bytes()[end] == b'\'') else {
                return Ok(self.quoted('\'')?.into());
            };
            self.advance(&text[end + 1..]);
            return Ok(text[..end].into());
        }
        self.word().map_or_else(|| self.expected("a name"), |word| Ok(word.into()))
    }

    /// The only escape is `\HEX;`, a character by its code.
    fn quoted(&mut self, quote: char) -> Parsed<String> {
        let Some(mut rest) = self.rest.strip_prefix(quote) else { return self.expected("a quote") };
        let mut text = String::new();
        loop {
            let (after, plain) = take_till::<_, _, ()>(|c| c == quote || c == '\\').parse(rest).unwrap_or(("", ""));
            text.push_str(plain);
            if let Some(after) = after.strip_prefix(quote) {
                self.advance(after);
                return Ok(text);
            }
            let escape = after.strip_prefix('\\').and_then(|escape| escape.split_once(';'));
            match escape.and_then(|(code, next)| Some((char::from_u32(u32::from_str_radix(code, 16).ok()?)?, next))) {
                Some((character, next)) => (rest, _) = (next, text.push(character)),
                None => {
                    return Err(self.error("this text has no closing quote, or an escape that is not \\HEX;".into()));
                }
            }
        }
    }

    /// `@LINE:COLUMN` or `@LINE:COLUMN:FILE`, and `*` if it is shared.
    /// Without it, a text that is its own source gives its own position.
    fn loc(&mut self) -> Loc {
        if let Some((rest, line)) = marked_number(self.rest, '@')
            && let Some((rest, column)) = marked_number(rest, ':')
        {
            let (rest, file) = marked_number(rest, ':').unwrap_or((rest, 0));
            self.advance(rest);
            return Loc { file, line, column, is_shared: self.eat("*") };
        }
        let offset = self.text.len() - self.rest.len();
        match self.lines.partition_point(|&start| start <= offset) {
            0 => Loc::default(),
            line => {
                let column = self.text[self.lines[line - 1]..offset].chars().count() + 1;
                Loc { file: 0, line: line as u32, column: column as u32, is_shared: false }
            }
        }
    }

    /// One or more, with commas between.
    fn several<T>(&mut self, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let first = item(self)?;
        let mut items = Vec::with_capacity(if self.peek() == b',' { 4 } else { 1 });
        items.push(first);
        while self.eat(",") {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Any number, and then `close`.
    #[inline]
    fn until<T>(&mut self, close: &str, item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        if self.eat(close) {
            return Ok(Vec::new());
        }
        let items = self.several(item)?;
        self.expect(close).map(|()| items)
    }

    fn parenthesised<T>(&mut self, item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        self.expect("(")?;
        self.until(")", item)
    }

    #[inline]
    fn nested<T>(&mut self, inner: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.nesting == MAX_NESTING {
            let error = self.error(format!("it is nested more than {MAX_NESTING} levels deep"));
            // A place in a translation means nothing to the author of its source.
            return Err(if self.lines.is_empty() { ParseError { line: 0, column: 0, ..error } } else { error });
        }
        self.nesting += 1;
        let result = inner(self);
        self.nesting -= 1;
        result
    }

    /// A variable that is being bound.
    fn binder(&mut self) -> Parsed<Name> {
        let name = self.name()?;
        self.declare(&name);
        Ok(name)
    }

    fn declare(&mut self, name: &Name) {
        if self.module.is_some() {
            self.scope.push(name.clone());
        }
    }

    pub fn header(&mut self) -> Parsed<Header> {
        let mut header = Header::default();
        while !self.rest.is_empty() {
            if self.eat("module") {
                header.name = self.name()?;
            } else if self.eat("file") {
                header.files.push(self.quoted('"')?);
            } else if self.eat("behaviour") {
                header.behaviours.push(self.name()?);
            } else if self.eat("record") {
                header.records.push(Record { name: self.name()?, fields: self.parenthesised(Self::name)? });
            } else if self.eat("server") {
                let scope = if self.eat("global") { ServerName::Global } else { ServerName::Local };
                header.servers.push(scope(self.name()?));
            } else if self.eat("spec") {
                let (is_callback, (name, arity)) = (self.eat("callback"), self.name_and_arity()?);
                header.promises.push(Promise { is_callback, name, arity, gives: self.quoted('"')? });
            } else if self.eat("domain") {
                let (name, arity) = self.name_and_arity()?;
                header.domains.push(Domain { name, arity, takes: self.quoted('"')? });
            } else if self.eat("gives") {
                header.gives.push(self.own_data()?);
            } else if self.eat("takes") {
                header.takes.push(self.own_data()?);
            } else {
                return self.expected("a declaration, or `fn` at the start of a line");
            }
        }
        Ok(header)
    }

    pub fn signature(&mut self) -> Parsed<(Signature, Vec<Name>)> {
        self.expect("fn")?;
        let (loc, name, params) = (self.loc(), self.name()?, self.parenthesised(Self::binder)?);
        let (exported, native) = (!self.eat("local"), self.eat("native"));
        let lifted_from = if self.eat("from") { Some(self.name_and_arity()?) } else { None };
        Ok((Signature { name, arity: params.len() as u32, exported, native, lifted_from, loc }, params))
    }

    fn own_data(&mut self) -> Parsed<OwnData> {
        let (function, arity) = self.name_and_arity()?;
        Ok(OwnData { function, arity, position: self.number()?, type_name: self.name()? })
    }

    fn name_and_arity(&mut self) -> Parsed<(Name, u32)> {
        let name = self.name()?;
        self.expect("/")?;
        Ok((name, self.number()?))
    }

    pub fn function(&mut self) -> Parsed<Function> {
        let (signature, params) = self.signature()?;
        self.expect("=")?;
        let body = self.expr()?;
        if self.rest.is_empty() { Ok(Function { signature, params, body }) } else { self.expected("the next function") }
    }
}
