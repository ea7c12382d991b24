//! The format strings of `io` and `io_lib`, with the modifiers of every supported release.

use std::iter::Peekable;
use std::str::Chars;

use super::conversions::{known_text, name};
use super::kinds::*;
use super::{Applied, Builtin, Reason, Rejection, computes, lists, logging, narrow, reject};
use crate::Code;
use crate::grammar::{Grammar, Head, Printer, Ty};

/// The format and its arguments come last.
const fn formats(path: &'static str, domain: &'static [Kind], forward: super::Forward) -> Builtin {
    computes(path, domain, forward).fails(Code::BadFormat).back(narrow_arguments)
}

pub const MODELS: &[Builtin] = &[
    computes("io:format", &[format_string], print_alone).fails(Code::BadFormat),
    computes("io:fwrite", &[format_string], print_alone).fails(Code::BadFormat),
    formats("io:format", &[format_string, list], print),
    formats("io:fwrite", &[format_string, list], print),
    formats("io:format", &[any, format_string, list], print),
    formats("io:fwrite", &[any, format_string, list], print),
    formats("io_lib:format", &[format_string, list], |g, a| check(g, a).map(|()| Ty::LIST)),
    formats("io_lib:fwrite", &[format_string, list], |g, a| check(g, a).map(|()| Ty::LIST)),
];

impl Builtin {
    /// Whether it is a function of `logger` or `error_logger`, which go on where a format does not fit.
    pub fn logs(&self) -> bool {
        matches!(self.module, "logger" | "error_logger")
    }

    /// Why the message can never be formatted, if this function prints or logs one and its format is known.
    pub fn message_fault(&self, g: &mut Grammar, args: &[Ty]) -> Option<String> {
        let position = match self.code {
            Code::BadFormat => self.arity.saturating_sub(2),
            _ => logging::format_position(self)?,
        };
        let (format, values) = (args[position], args.get(position + 1).copied().unwrap_or(Ty::NIL));
        known_text(g, format).filter(|text| !text.is_empty())?;
        // After a plain string, `logger` takes a map of metadata.
        if self.module == "logger" && position + 2 == self.arity && g.overlaps(values, Ty::MAP) {
            return None;
        }
        match g.meet(values, Ty::LIST) {
            Ty::EMPTY => Some("the format's arguments are not a list".into()),
            values => match check(g, &[format, values]).err()?.reason {
                Reason::Text(text) => Some(text),
                Reason::Expected(_) | Reason::NoKey(_) => None,
            },
        }
    }
}

/// Whether these arguments start with a known text that has a directive, or has a list of values after it.
pub fn looks_like_message(g: &mut Grammar, args: &[Ty]) -> bool {
    let has_values = args.get(1).is_some_and(|&next| g.only(next).is_some_and(|cell| cell.head == Head::Cons));
    g.is_singleton(args[0]) && known_text(g, args[0]).is_some_and(|text| has_values || text.contains('~'))
}

const PADDING: &str = "a padding character";

/// One argument that a format takes.
struct Parameter {
    control: char,
    kind: Kind,
    /// The kind, in words.
    noun: &'static str,
}

fn print(g: &mut Grammar, args: &[Ty]) -> Applied {
    check(g, args).map(|()| ok(g))
}

fn print_alone(g: &mut Grammar, args: &[Ty]) -> Applied {
    print(g, &[args[0], Ty::NIL]).map_err(|rejection| Rejection { argument: 0, ..rejection })
}

fn check(g: &mut Grammar, args: &[Ty]) -> Result<(), Rejection> {
    let last = args.len() - 1;
    let Some(demands) = demands(g, args[last - 1]) else { return Ok(()) };
    let demands = demands.or_else(|fault| reject(Code::BadFormat, last - 1, fault))?;
    let (wanted, given) = (g.int(demands.len() as i64), lists::lengths(g, args[last]));
    if !g.overlaps(wanted, given) {
        let plural = if demands.len() == 1 { "" } else { "s" };
        let given = g.as_int(given).map_or("another number".into(), |count| count.to_string());
        let text = format!("the format takes {} argument{plural}, but is given {given}", demands.len());
        return reject(Code::BadFormat, last, text);
    }
    let mut rest = args[last];
    for (Parameter { control, kind, noun }, position) in demands.into_iter().zip(1..) {
        let ((value, tail), kind) = (g.uncons(rest), kind(g));
        if !g.overlaps(value, kind) {
            let value = Printer::new(g, &[], Some(3)).show(value);
            let text = format!("~{control} takes {noun}, but the format's argument {position} is {value}");
            return reject(Code::BadFormat, last, text);
        }
        rest = tail;
    }
    Ok(())
}

fn narrow_arguments(g: &mut Grammar, args: &mut [Ty], _: Ty) {
    let last = args.len() - 1;
    let Some(demands) = demands(g, args[last - 1]) else { return };
    let accepted = demands.map_or(Ty::EMPTY, |demands| {
        let kinds: Vec<Ty> = demands.iter().map(|demand| (demand.kind)(g)).collect();
        g.list(&kinds, Ty::NIL)
    });
    narrow(g, &mut args[last], accepted);
}

/// What a format takes, or what is wrong with it; None if that is not known.
fn demands(g: &Grammar, format: Ty) -> Option<Result<Vec<Parameter>, String>> {
    let text = known_text(g, format).or_else(|| name(g, format))?;
    let (mut characters, mut demands) = (text.chars().peekable(), Vec::new());
    while characters.any(|character| character == '~') {
        if let Err(fault) = directive(&mut characters, &mut demands) {
            return Some(Err(fault));
        }
    }
    // With no argument left, a star in the padding's place is the padding itself.
    demands.last().is_none_or(|last| last.noun != PADDING).then_some(Ok(demands))
}

/// Reads `Width.Precision.PadModifiersControl`, after the tilde.
fn directive(text: &mut Peekable<Chars>, demands: &mut Vec<Parameter>) -> Result<(), String> {
    const TERM: (Kind, &str) = (any, "a term");
    const INTEGER: (Kind, &str) = (int, "an integer");
    let mut taken = Vec::new();
    let mut count = |text: &mut Peekable<Chars>| {
        if text.next_if_eq(&'*').is_some() {
            taken.push(INTEGER);
        } else {
            while text.next_if(char::is_ascii_digit).is_some() {}
        }
    };
    text.next_if_eq(&'-');
    count(text);
    if text.next_if_eq(&'.').is_some() {
        count(text);
        if text.next_if_eq(&'.').is_some() && text.next() == Some('*') {
            taken.push((any, PADDING));
        }
    }
    while let Some(modifier) = text.next_if(|modifier| "tlkK".contains(*modifier)) {
        taken.extend((modifier == 'K').then_some(TERM));
    }
    let control = text.next().ok_or("the format ends inside a directive")?;
    match control {
        '~' | 'n' => {}
        'w' | 'p' | 'i' => taken.push(TERM),
        'W' | 'P' => taken.extend([TERM, INTEGER]),
        'c' | 'b' | 'B' | '#' | '+' => taken.push(INTEGER),
        'x' | 'X' => taken.extend([INTEGER, TERM]),
        'e' | 'f' | 'g' => taken.push((float, "a float")),
        's' => taken.push((printable, "a string, a binary or an atom")),
        _ => return Err(format!("~{} is not a format directive", control.escape_debug())),
    }
    demands.extend(taken.into_iter().map(|(kind, noun)| Parameter { control, kind, noun }));
    Ok(())
}
