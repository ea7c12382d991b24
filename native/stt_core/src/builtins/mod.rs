//! The models of the built-in functions, in one table.
//!
//! A model has a domain, outside which the call fails on every supported release; a forward rule, from arguments within
//! the domain to results; and perhaps a backward rule, from results to arguments. Each may hold too much, never too
//! little. Where the result depends on the state of the VM, the model gives a whole type. A function of OTP that is written
//! in Erlang has a model if following its code would cost much and show little, as for files, sorts and logging.

mod arithmetic;
mod binaries;
mod comparison;
mod conversions;
mod crypto;
mod files;
mod format;
mod kinds;
mod lists;
mod logging;
mod maps;
pub(crate) mod notation;
mod options;
mod predicates;
mod processes;
mod regex;
mod sorting;
mod system;
mod tables;
#[cfg(test)]
mod tests;
mod tuples;

use std::sync::LazyLock;

use crate::Code;
use crate::grammar::{Grammar, Ty, Tys};
pub use format::looks_like_message;
use kinds::Kind;

/// Why a built-in returns for none of the arguments given.
#[derive(Clone, Debug)]
pub struct Rejection {
    pub code: Code,
    /// The argument to blame, counted from 0.
    pub argument: usize,
    pub reason: Reason,
}

#[derive(Clone, Debug)]
pub enum Reason {
    /// That argument would have to be one of these.
    Expected(Ty),
    /// The map lacks this key.
    NoKey(Ty),
    /// A whole clause, such as "the tuple has no element 3".
    Text(String),
}

type Applied = Result<Ty, Rejection>;
type Forward = fn(&mut Grammar, &[Ty]) -> Applied;
/// Narrows arguments within the domain by a result. One that it leaves empty means that no call gives that result.
type Backward = fn(&mut Grammar, &mut [Ty], Ty);

#[derive(Clone, Copy)]
enum Rule {
    Gives(Kind),
    Computes(Forward),
    /// Whether the only argument is of this kind, which is exact.
    Tests(Kind),
}

pub struct Builtin {
    pub module: &'static str,
    pub name: &'static str,
    pub arity: usize,
    domain: &'static [Kind],
    /// The error for an argument outside the domain.
    code: Code,
    rule: Rule,
    backward: Option<Backward>,
}

static TABLE: LazyLock<Vec<&Builtin>> = LazyLock::new(|| {
    let topics = [
        arithmetic::MODELS,
        binaries::MODELS,
        comparison::MODELS,
        conversions::MODELS,
        crypto::MODELS,
        files::MODELS,
        format::MODELS,
        lists::MODELS,
        logging::MESSAGES,
        logging::MODELS,
        maps::MODELS,
        predicates::MODELS,
        processes::MODELS,
        regex::MODELS,
        sorting::MODELS,
        system::MODELS,
        tables::MODELS,
        tuples::MODELS,
    ];
    let mut table: Vec<&Builtin> = topics.into_iter().flatten().collect();
    table.sort_unstable_by_key(|builtin| builtin.key());
    table
});

pub fn find(module: &str, name: &str, arity: usize) -> Option<&'static Builtin> {
    TABLE.binary_search_by(|builtin| builtin.key().cmp(&(module, name, arity))).ok().map(|index| TABLE[index])
}

/// A model of a function whose code is followed, which holds all that the function can give.
pub fn bound(module: &str, name: &str, arity: usize) -> Option<&'static Builtin> {
    sorting::BOUNDS.iter().find(|builtin| builtin.key() == (module, name, arity))
}

impl Builtin {
    /// Holds every value that the call can return for arguments among `args`, none of which is empty.
    pub fn apply(&self, grammar: &mut Grammar, args: &[Ty]) -> Result<Ty, Rejection> {
        let mut args = Tys::from_slice(args);
        self.restrict(grammar, &mut args)?;
        match self.forward(grammar, &args)? {
            Ty::EMPTY => reject(self.code, 0, "it fails for all such arguments"),
            result => Ok(result),
        }
    }

    /// Narrows `args`, keeping every combination for which the call can return a value in `result`. False if none can.
    pub fn refine(&self, grammar: &mut Grammar, args: &mut [Ty], result: Ty) -> bool {
        if self.restrict(grammar, args).is_err() {
            return false;
        }
        (result == Ty::ANY || self.may_give(grammar, args, result)) && self.backward(grammar, args, result)
    }

    /// The same, but it runs the forward rule for any `result`, and so notices a call that fails within its domain.
    pub fn can_give(&self, grammar: &mut Grammar, args: &mut [Ty], result: Ty) -> bool {
        self.restrict(grammar, args).is_ok()
            && self.may_give(grammar, args, result)
            && self.backward(grammar, args, result)
    }

    fn may_give(&self, grammar: &mut Grammar, args: &[Ty], result: Ty) -> bool {
        self.forward(grammar, args).is_ok_and(|given| grammar.overlaps(given, result))
    }

    fn backward(&self, grammar: &mut Grammar, args: &mut [Ty], result: Ty) -> bool {
        if let Rule::Tests(kind) = self.rule {
            let kind = kind(grammar);
            predicates::narrow_by_test(grammar, &mut args[0], kind, result);
        } else if let Some(backward) = self.backward {
            backward(grammar, args, result);
        }
        !args.contains(&Ty::EMPTY)
    }

    /// Whether its result depends on more than its arguments.
    pub fn reads_the_world(&self) -> bool {
        let is_among = |models: &[Builtin]| models.iter().any(|model| model.key() == self.key());
        !matches!(self.module, "erlang" | "lists" | "maps" | "binary" | "math" | "unicode" | "re")
            || is_among(processes::MODELS)
    }

    /// Whether it is a test such as `is_list/1`.
    pub fn tests_kind(&self) -> bool {
        matches!(self.rule, Rule::Tests(_))
    }

    fn key(&self) -> (&'static str, &'static str, usize) {
        (self.module, self.name, self.arity)
    }

    fn restrict(&self, grammar: &mut Grammar, args: &mut [Ty]) -> Result<(), Rejection> {
        for (argument, (arg, kind)) in args.iter_mut().zip(self.domain).enumerate() {
            let expected = kind(grammar);
            *arg = grammar.meet(*arg, expected);
            if *arg == Ty::EMPTY {
                let code = if expected == Ty::MAP { Code::Badmap } else { self.code };
                return match kinds::name_of(grammar, expected) {
                    Some(name) => reject(code, argument, format!("the argument is not {name}")),
                    None => expect(code, argument, expected),
                };
            }
        }
        Ok(())
    }

    fn forward(&self, grammar: &mut Grammar, args: &[Ty]) -> Applied {
        match self.rule {
            Rule::Gives(kind) => Ok(kind(grammar)),
            Rule::Computes(forward) => forward(grammar, args),
            Rule::Tests(kind) => {
                let kind = kind(grammar);
                Ok(predicates::test(grammar, args[0], kind))
            }
        }
    }

    /// `path` is `module:name`, or a name in `erlang`.
    const fn new(path: &'static str, domain: &'static [Kind], rule: Rule) -> Builtin {
        let mut colon = 1;
        while colon < path.len() && path.as_bytes()[colon] != b':' {
            colon += 1;
        }
        let is_qualified = colon < path.len() && path.as_bytes()[0].is_ascii_lowercase();
        let (module, name) =
            if is_qualified { (path.split_at(colon).0, path.split_at(colon + 1).1) } else { ("erlang", path) };
        Builtin { module, name, arity: domain.len(), domain, code: Code::Badarg, rule, backward: None }
    }

    const fn back(self, backward: Backward) -> Builtin {
        Builtin { backward: Some(backward), ..self }
    }

    const fn fails(self, code: Code) -> Builtin {
        Builtin { code, ..self }
    }
}

const fn gives(path: &'static str, domain: &'static [Kind], result: Kind) -> Builtin {
    Builtin::new(path, domain, Rule::Gives(result))
}

const fn computes(path: &'static str, domain: &'static [Kind], forward: Forward) -> Builtin {
    Builtin::new(path, domain, Rule::Computes(forward))
}

fn reject<T>(code: Code, argument: usize, text: impl Into<String>) -> Result<T, Rejection> {
    Err(Rejection { code, argument, reason: Reason::Text(text.into()) })
}

fn expect<T>(code: Code, argument: usize, expected: Ty) -> Result<T, Rejection> {
    Err(Rejection { code, argument, reason: Reason::Expected(expected) })
}

fn narrow(grammar: &mut Grammar, arg: &mut Ty, to: Ty) {
    *arg = grammar.meet(*arg, to);
}

fn boolean_of(may_be_true: bool, may_be_false: bool) -> Ty {
    match (may_be_true, may_be_false) {
        (true, true) => Ty::BOOL,
        (true, false) => Ty::TRUE,
        (false, true) => Ty::FALSE,
        (false, false) => Ty::EMPTY,
    }
}

/// The boolean that `result` asks for, if it holds just one of the two.
fn truth(grammar: &mut Grammar, result: Ty) -> Option<bool> {
    match grammar.meet(result, Ty::BOOL) {
        Ty::TRUE => Some(true),
        Ty::FALSE => Some(false),
        _ => None,
    }
}
