//! Types written as text, so that a table reads like a `-spec`: `{ok, [binary()]} | {error, _} | eof`.
//!
//! It is a part of Erlang's type language. `[T]` is a proper list of any length. A variable is any term,
//! and a map may have other keys than those written.

use crate::grammar::{Grammar, Range, Ty};

/// A function from a grammar to the type written, which is read once for each grammar.
macro_rules! written {
    ($text:expr) => {
        |g: &mut $crate::grammar::Grammar| g.well_known($text, |g| $crate::builtins::notation::read(g, $text))
    };
}
pub(crate) use written;

/// The names of further types, each with its text. None may be recursive.
pub type Definitions = &'static [(&'static str, &'static str)];

/// The text is a constant of ours, so a fault in it is a panic.
pub fn read(grammar: &mut Grammar, text: &str) -> Ty {
    read_with(grammar, text, &[])
}

pub fn read_with(grammar: &mut Grammar, text: &str, definitions: Definitions) -> Ty {
    try_read(grammar, text, definitions).unwrap_or_else(|| panic!("{text} is no type"))
}

/// For a text from outside.
pub fn try_read(grammar: &mut Grammar, text: &str, definitions: Definitions) -> Option<Ty> {
    let mut reader = Reader { grammar, definitions, rest: text, is_sound: true };
    let ty = reader.union();
    (reader.is_sound && reader.rest.trim().is_empty()).then_some(ty)
}

struct Reader<'a> {
    grammar: &'a mut Grammar,
    definitions: Definitions,
    rest: &'a str,
    /// No fault has been met so far.
    is_sound: bool,
}

impl<'a> Reader<'a> {
    fn union(&mut self) -> Ty {
        let alternatives = self.separated("|", Self::alternative);
        self.grammar.union_all(alternatives)
    }

    fn alternative(&mut self) -> Ty {
        if self.takes("{") {
            let elements = self.separated(",", Self::union);
            self.expect("}");
            return self.grammar.tuple(&elements);
        }
        if self.takes("#{") {
            let fields = self.separated(",", Self::field);
            self.expect("}");
            return self.grammar.map(fields, Ty::ANY);
        }
        if self.takes("[]") {
            return Ty::NIL;
        }
        if self.takes("[") {
            let element = self.union();
            let (list, has_one) = (self.grammar.list_of(element), self.takes(", ..."));
            self.expect("]");
            return if has_one { self.grammar.meet(list, Ty::CONS) } else { list };
        }
        if self.rest.trim_start().starts_with(|c: char| c == '-' || c.is_ascii_digit()) {
            let low = self.integer();
            let high = if self.takes("..") { self.integer() } else { low };
            self.is_sound &= low <= high;
            return self.grammar.range(Range { low, high: high.max(low) });
        }
        match self.word() {
            name if name.starts_with(|c: char| c == '_' || c.is_ascii_uppercase()) => Ty::ANY,
            name if self.takes("()") => self.named(name),
            name => self.grammar.atom(name),
        }
    }

    /// A key, and what the map holds under it.
    fn field(&mut self) -> (Ty, Ty) {
        let key = self.alternative();
        if self.takes(":=") {
            return (key, self.union());
        }
        self.expect("=>");
        let value = self.union();
        (key, self.grammar.union(value, Ty::ABSENT))
    }

    fn named(&mut self, name: &str) -> Ty {
        match name {
            "atom" => Ty::ATOM,
            "binary" => Ty::BINARY,
            "bitstring" => Ty::BITSTRING,
            "map" => Ty::MAP,
            "number" => Ty::NUMBER,
            "boolean" => Ty::BOOL,
            "integer" => Ty::INT,
            "non_neg_integer" => Ty::NATURAL,
            "pid" => Ty::PID,
            "port" => Ty::PORT,
            "pos_integer" => self.grammar.range(Range::from(1)),
            "reference" => Ty::REFERENCE,
            "tuple" => Ty::TUPLE,
            _ => match self.definitions.iter().find(|(defined, _)| *defined == name) {
                Some((_, text)) => read_with(self.grammar, text, self.definitions),
                None => {
                    self.is_sound = false;
                    Ty::ANY
                }
            },
        }
    }

    fn separated<T>(&mut self, separator: &str, item: fn(&mut Self) -> T) -> Vec<T> {
        let mut items = vec![item(self)];
        while self.takes(separator) {
            items.push(item(self));
        }
        items
    }

    fn word(&mut self) -> &'a str {
        let text = self.rest.trim_start();
        let end = text.find(|c: char| !c.is_ascii_alphanumeric() && !"_$".contains(c)).unwrap_or(text.len());
        self.is_sound &= end > 0;
        self.rest = &text[end..];
        &text[..end]
    }

    fn integer(&mut self) -> i64 {
        let (sign, digits) = (if self.takes("-") { -1 } else { 1 }, self.word().parse::<i64>());
        self.is_sound &= digits.is_ok();
        sign * digits.unwrap_or(0)
    }

    fn takes(&mut self, token: &str) -> bool {
        self.rest.trim_start().strip_prefix(token).map(|rest| self.rest = rest).is_some()
    }

    fn expect(&mut self, token: &str) {
        self.is_sound &= self.takes(token);
    }
}
