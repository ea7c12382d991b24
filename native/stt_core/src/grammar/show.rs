//! Grammars in Erlang-like syntax: `T, where T = {zero} | {succ, T}`.

use rustc_hash::FxHashSet;
use stt_lang::syntax::Record;

use super::{Bits, Grammar, Head, Production, Range, Ty};

const RESERVED_WORDS: &str = "after and andalso band begin bnot bor bsl bsr bxor case catch cond div else end fun if \
                              let maybe not of or orelse receive rem try when xor";
/// In a message, the alternatives or elements shown before `...`.
const BRIEF_ITEMS: usize = 6;
/// A part this heavy that is met again is named, so that sharing cannot make the text exponential.
const SHARED_WEIGHT: u32 = 40;

pub fn quote_atom(name: &str) -> String {
    let is_plain = name.starts_with(|c: char| c.is_ascii_lowercase())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_' || c == '@')
        && !RESERVED_WORDS.split(' ').any(|word| word == name);
    if is_plain { name.to_owned() } else { quoted(name, '\'') }
}

fn quoted(text: &str, quote: char) -> String {
    let escape = |c: char| match c {
        '\n' => "\\n".to_owned(),
        _ if c == quote || c == '\\' => format!("\\{c}"),
        _ if c.is_control() => format!("\\x{{{:X}}}", c as u32),
        _ => c.to_string(),
    };
    format!("{quote}{}{quote}", text.chars().map(escape).collect::<String>())
}

fn printable(code: i64) -> Option<char> {
    u8::try_from(code).ok().map(char::from).filter(|&c| c == '\n' || (' '..='~').contains(&c))
}

/// Writes types that share one set of names for their cycles.
pub struct Printer<'a> {
    grammar: &'a Grammar,
    records: &'a [Record],
    /// How many levels a message shows; None shows all.
    depth: Option<u32>,
    /// Lists are written to be read quickly, at the price of some precision.
    has_plain_lists: bool,
    named: Vec<Ty>,
    open: Vec<Ty>,
    heavy: FxHashSet<Ty>,
}

impl<'a> Printer<'a> {
    pub fn new(grammar: &'a Grammar, records: &'a [Record], depth: Option<u32>) -> Self {
        Printer {
            grammar,
            records,
            depth,
            has_plain_lists: false,
            named: Vec::new(),
            open: Vec::new(),
            heavy: FxHashSet::default(),
        }
    }

    pub fn with_plain_lists(self) -> Self {
        Printer { has_plain_lists: true, ..self }
    }

    pub fn show(&mut self, ty: Ty) -> String {
        if let Some(index) = self.named.iter().position(|&named| named == ty) {
            return type_name(index);
        }
        if self.depth.is_none() && self.open.contains(&ty) {
            self.named.push(ty);
            return type_name(self.named.len() - 1);
        }
        if self.depth.is_none() && self.grammar.weight(ty) > SHARED_WEIGHT && !self.heavy.insert(ty) {
            self.named.push(ty);
            return type_name(self.named.len() - 1);
        }
        let text = self.alternatives(ty).join(" | ");
        self.named.iter().position(|&named| named == ty).map_or(text, type_name)
    }

    /// `, where T = ...` for each name that was used, or nothing.
    pub fn definitions(&mut self) -> String {
        let mut definitions = Vec::new();
        while let Some(&ty) = self.named.get(definitions.len()) {
            definitions.push(format!("{} = {}", type_name(definitions.len()), self.alternatives(ty).join(" | ")));
        }
        if definitions.is_empty() { String::new() } else { format!(", where {}", definitions.join("; ")) }
    }

    pub fn alternatives(&mut self, ty: Ty) -> Vec<String> {
        match ty {
            Ty::EMPTY => return vec!["none()".into()],
            Ty::BOOL => return vec!["boolean()".into()],
            Ty::NUMBER => return vec!["number()".into()],
            Ty::LIST => return vec!["list()".into()],
            Ty::MAP => return vec!["map()".into()],
            _ => {}
        }
        let productions = self.grammar.productions(ty);
        self.open.push(ty);
        let texts = match &*productions {
            [nil, cons] if nil.head == Head::Nil && cons.head == Head::Cons && cons.kids[1] == ty => {
                vec![format!("list({})", self.part(cons.kids[0]))]
            }
            all => {
                let present: Vec<_> = all.iter().filter(|production| production.head != Head::Absent).collect();
                let mut texts = self.items(&present, |printer, production| printer.production(production));
                texts.dedup();
                if self.has_plain_lists
                    && texts.iter().any(|text| text == "[_ | _]")
                    && texts.iter().any(|text| text == "[]")
                {
                    texts.retain(|text| text != "[]");
                    texts.iter_mut().filter(|text| *text == "[_ | _]").for_each(|text| *text = "list()".into());
                }
                texts
            }
        };
        self.open.pop();
        texts
    }

    fn part(&mut self, ty: Ty) -> String {
        if self.depth.is_some_and(|depth| self.open.len() >= depth as usize) { "_".into() } else { self.show(ty) }
    }

    /// In a list, a message puts alternatives in parentheses, or their `|` would read as the list's own.
    fn part_of_list(&mut self, ty: Ty) -> String {
        if !self.has_plain_lists || self.depth.is_none_or(|depth| self.open.len() >= depth as usize) {
            return self.part(ty);
        }
        match &self.alternatives(ty)[..] {
            [only] => only.clone(),
            several => format!("({})", several.join(" | ")),
        }
    }

    fn items<T>(&mut self, items: &[T], mut show: impl FnMut(&mut Self, &T) -> String) -> Vec<String> {
        let shown = if self.depth.is_some() && items.len() > BRIEF_ITEMS + 1 { BRIEF_ITEMS } else { items.len() };
        let texts = items[..shown].iter().map(|item| show(self, item));
        texts.chain((shown < items.len()).then(|| "...".into())).collect()
    }

    fn production(&mut self, production: &Production) -> String {
        let grammar = self.grammar;
        match production.head {
            Head::Any | Head::Absent => "_".into(),
            Head::Int(range) => show_range(range),
            Head::Float => "float()".into(),
            Head::AnyAtom => "atom()".into(),
            Head::Atom(symbol) => quote_atom(grammar.name(symbol)),
            Head::Reference => "reference()".into(),
            Head::AnyFun(None) => "fun()".into(),
            Head::AnyFun(Some(arity)) | Head::Closure { arity, .. } => {
                format!("fun(({}) -> _)", vec!["_"; arity as usize].join(", "))
            }
            Head::ExternalFun { module, function, arity } => {
                format!("fun {}:{}/{arity}", quote_atom(grammar.name(module)), quote_atom(grammar.name(function)))
            }
            Head::Port => "port()".into(),
            Head::Pid(_) => "pid()".into(),
            Head::AnyTuple => "tuple()".into(),
            Head::Tuple { .. } => self.tuple(production),
            Head::Map(_) => self.map(production),
            Head::Nil => "[]".into(),
            Head::Cons => self.list(production),
            Head::Bits(bits) => self.bits(bits),
        }
    }

    fn tuple(&mut self, tuple: &Production) -> String {
        let Head::Tuple { tag: Some(tag), .. } = tuple.head else {
            return format!("{{{}}}", tuple.kids.iter().map(|&kid| self.part(kid)).collect::<Vec<_>>().join(", "));
        };
        let (name, fields) = (self.grammar.name(tag), &tuple.kids[1..]);
        let texts = fields.iter().map(|&field| self.part(field)).collect::<Vec<_>>();
        match self.records.iter().find(|record| record.name == *name && record.fields.len() == fields.len()) {
            Some(record) => {
                let known: Vec<_> = record.fields.iter().zip(texts).filter(|(_, text)| text != "_").collect();
                let known = self.items(&known, |_, (field, text)| format!("{} = {text}", quote_atom(field)));
                format!("#{}{{{}}}", quote_atom(name), known.join(", "))
            }
            None => format!("{{{}}}", [quote_atom(name)].into_iter().chain(texts).collect::<Vec<_>>().join(", ")),
        }
    }

    fn map(&mut self, map: &Production) -> String {
        let (mut fields, rest) = self.grammar.map_parts(map);
        fields.retain(|&(_, value)| value != Ty::ABSENT || rest != Ty::ABSENT);
        // An Elixir struct's name must not be among the fields that a message leaves out.
        fields.sort_by_key(|&(key, _)| {
            self.grammar.as_atom(key).is_none_or(|key| self.grammar.name(key) != "__struct__")
        });
        // `key => none()` is how a type says that a key is absent, but few readers of a message know that.
        let is_lacking = |&mut (_, value): &mut (Ty, Ty)| value == Ty::ABSENT && self.depth.is_some();
        let lacking: Vec<_> = fields.extract_if(.., is_lacking).collect();
        let lacking = self.items(&lacking, |printer, &(key, _)| printer.show(key));
        let mut texts = self.items(&fields, |printer, &(key, value)| {
            let is_optional = printer.grammar.productions(value).iter().any(|held| held.head == Head::Absent);
            match value {
                Ty::ABSENT => format!("{} => none()", printer.show(key)),
                _ => format!("{} {} {}", printer.show(key), if is_optional { "=>" } else { ":=" }, printer.part(value)),
            }
        });
        if rest != Ty::ABSENT {
            texts.push(format!("_ => {}", self.part(rest)));
        }
        let without = if lacking.is_empty() { String::new() } else { format!(" without {}", lacking.join(" or ")) };
        format!("#{{{}}}{without}", texts.join(", "))
    }

    fn list(&mut self, cell: &Production) -> String {
        let grammar = self.grammar;
        let (mut elements, mut tail) = (vec![cell.kids[0]], cell.kids[1]);
        while let Some(next) = grammar.only(tail).filter(|next| next.head == Head::Cons) {
            elements.push(next.kids[0]);
            tail = next.kids[1];
        }
        let text: Option<String> = elements.iter().map(|&element| printable(grammar.as_int(element)?)).collect();
        match text {
            Some(text) if tail == Ty::NIL => return quoted(&text, '"'),
            Some(text) if text.len() > 1 && self.has_plain_lists => {
                return format!("{} ++ {}", quoted(&text, '"'), self.part_of_list(tail));
            }
            _ => {}
        }
        let elements = self.items(&elements, |printer, &element| printer.part_of_list(element)).join(", ");
        if tail == Ty::NIL { format!("[{elements}]") } else { format!("[{elements} | {}]", self.part_of_list(tail)) }
    }

    fn bits(&self, bits: Bits) -> String {
        let prefix = self.grammar.prefix(bits);
        let mut parts = match prefix.iter().map(|&byte| printable(byte.into())).collect::<Option<String>>() {
            Some(text) if !text.is_empty() => vec![quoted(&text, '"')],
            _ => prefix.iter().map(u8::to_string).collect(),
        };
        let unknown = bits.size as usize - prefix.len() * 8;
        parts.extend((unknown > 0).then(|| format!("_:{unknown}")));
        match (bits.size, bits.unit) {
            (0, 1) => return "bitstring()".into(),
            (0, 8) => return "binary()".into(),
            (_, 0) => {}
            (_, 8) => parts.push("_/binary".into()),
            (_, unit) => parts.push(format!("_:_*{unit}")),
        }
        format!("<<{}>>", parts.join(", "))
    }
}

fn type_name(index: usize) -> String {
    if index == 0 { "T".into() } else { format!("T{}", index + 1) }
}

fn show_range(range: Range) -> String {
    match (range.low, range.high) {
        (i64::MIN, i64::MAX) => "integer()".into(),
        (0, i64::MAX) => "non_neg_integer()".into(),
        (1, i64::MAX) => "pos_integer()".into(),
        (i64::MIN, -1) => "neg_integer()".into(),
        (low, i64::MAX) => format!("{low}..+inf"),
        (i64::MIN, high) => format!("-inf..{high}"),
        (low, high) if low == high => low.to_string(),
        (low, high) => format!("{low}..{high}"),
    }
}
