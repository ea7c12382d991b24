//! Names that are one slip of the fingers away from another.

use crate::grammar::Sym;
use crate::pmrs::rules::Target;
use crate::pmrs::{Program, Topic};

/// Whether one letter is added, dropped, changed or swapped with the next. Short words, numbered names and words that
/// differ at their start, such as `gt` and `lt`, `v1` and `v2`, or `sync` and `async`, are more often two real names.
pub fn is_misspelling(written: &str, meant: &str) -> bool {
    let digits = |name: &str| name.chars().filter(char::is_ascii_digit).collect::<String>();
    let shortest_difference =
        written.split('_').zip(meant.split('_')).find(|(a, b)| a != b).map(|(a, b)| a.len().max(b.len()));
    written.len().abs_diff(meant.len()) <= 1
        && written.chars().next() == meant.chars().next()
        && shortest_difference.is_none_or(|length| length >= 4)
        && digits(written) == digits(meant)
        && strsim::osa_distance(written, meant) == 1
}

/// The same for two letters, in words that are long enough to be known by the rest.
fn is_two_slips_off(written: &str, meant: &str) -> bool {
    let mut differing = written.split('_').zip(meant.split('_')).filter(|(a, b)| a != b);
    written.len().abs_diff(meant.len()) <= 2
        && written.split('_').count() == meant.split('_').count()
        && differing.all(|(a, b)| a.len().max(b.len()) >= 6 && a.get(..1) == b.get(..1))
        && written.chars().filter(char::is_ascii_digit).eq(meant.chars().filter(char::is_ascii_digit))
        && strsim::osa_distance(written, meant) == 2
}

/// The function that `module` exports and `function` may be a misspelling of.
pub fn meant_function(program: &mut Program, module: Sym, function: Sym, arity: usize) -> Option<String> {
    let (code, written) = (program.module_named(module)?, program.grammar.name(function));
    let mut exports = code.signatures().iter().filter(|other| other.exported && other.arity as usize == arity);
    exports.find(|other| is_misspelling(written, &other.name)).map(|other| other.name.to_string())
}

/// The module that was meant, if `module` exists nowhere and is a misspelling. An optional dependency is missing
/// too, so everything must fit: one checked module calls it, and the other module has the function. A name that is
/// longer or shorter at its end, as `jsone` is than `json`, is taken for a real one, unless that letter is an `s`.
pub fn meant_module(program: &mut Program, module: Sym, function: Sym, arity: usize) -> Option<String> {
    (program.related(Topic::MissingCallers, program.grammar.name(module)).len() == 1)
        .then(|| near_module(program, module, function, arity))?
}

/// Whether a call by these names, which the code holds as data, is `undef`.
pub fn is_undefined(program: &mut Program, module: Sym, function: Sym, arity: usize) -> bool {
    match program.resolve(module, function, arity) {
        Target::Undefined(..) => true,
        Target::Unknown if program.module_named(module).is_none() => {
            let name = program.grammar.name(module);
            program.related(Topic::MissingCallers, name).is_empty()
                && !program.is_listed(Topic::ModuleNames, name)
                && near_module(program, module, function, arity)
                    .is_some_and(|meant| is_misspelling(program.grammar.name(module), &meant))
        }
        _ => false,
    }
}

/// A module with this function, whose name is nearly that of the missing `module`.
pub fn near_module(program: &mut Program, module: Sym, function: Sym, arity: usize) -> Option<String> {
    let (written, function) = (program.grammar.name(module).clone(), program.grammar.name(function).clone());
    if program.is_unknown(module) {
        return None;
    }
    let has_same_end = |other: &str| {
        let (a, b) = (written.strip_suffix('s').unwrap_or(&written), other.strip_suffix('s').unwrap_or(other));
        a == b
            || !(a.starts_with(b)
                || b.starts_with(a)
                || a.len() == b.len() && a.get(..a.len() - 1) == b.get(..b.len() - 1))
    };
    let mut near = program.related(Topic::ModuleNames, "");
    near.retain(|other| (is_misspelling(&written, other) || is_two_slips_off(&written, other)) && has_same_end(other));
    near.sort_by_key(|other| !is_misspelling(&written, other));
    near.into_iter().find(|other| {
        let other = program.grammar.symbol(other);
        let exports = |code: &stt_lang::Module| {
            code.find(&function, arity as u32).is_some_and(|at| code.signatures()[at].exported)
        };
        program.module_named(other).is_some_and(|code| exports(&code))
    })
}

/// Whether two neighbouring letters have changed places, which even in a short name is seldom chance.
pub fn is_scrambled(written: &str, meant: &str) -> bool {
    written.len() == meant.len()
        && written.len() > 2
        && strsim::hamming(written, meant) == Ok(2)
        && strsim::osa_distance(written, meant) == 1
        && written.chars().zip(meant.chars()).all(|(a, b)| a == b || !a.is_ascii_digit())
}

/// Whether one is the other with a few more letters, as `warning` is `warn`.
pub fn is_longer_form(a: &str, b: &str) -> bool {
    let (short, long) = if a.len() < b.len() { (a, b) } else { (b, a) };
    let is_ending = |end: &str| (1..=3).contains(&end.len()) && end.chars().all(char::is_alphabetic);
    short.len() > 3 && long.strip_prefix(short).is_some_and(is_ending)
}

/// Whether a name that nothing else uses was meant as the other.
pub fn is_near(written: &str, meant: &str) -> bool {
    written.replace('_', "") == meant.replace('_', "")
        || is_misspelling(written, meant)
        || is_scrambled(written, meant)
        || is_longer_form(written, meant)
}

/// Whether one is the other with letters left out, as `qty` is `quantity`.
pub fn is_abbreviation(a: &str, b: &str) -> bool {
    let (short, long) = if a.len() < b.len() { (a, b) } else { (b, a) };
    let mut letters = long.chars();
    (2..long.len()).contains(&short.len())
        && short.chars().next() == long.chars().next()
        && short.chars().all(|wanted| letters.any(|letter| letter == wanted))
}
