//! Reproducers: a call of an exported function that the reference interpreter sees fail at a finding's place, with the
//! finding's error. The search is random but seeded: it draws arguments from the patterns and literals on the way to
//! the place, and varies those that reach new code.

mod seeds;

use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering};

use rustc_hash::FxHashSet;
use stt_lang::Module;
use stt_lang::interpret::{Interpreter, Stop, Value};
use stt_lang::syntax::{Function, Loc};

use crate::grammar::quote_atom;
use crate::{Code, Finding, Library, limits};
use seeds::{Mentions, Seeds};

pub fn add_reproducers(module: &Module, library: &dyn Library, findings: &mut [Finding], cancelled: &AtomicBool) {
    if !findings.iter().any(is_an_error) {
        return;
    }
    let library = |name: &str| library.module(name);
    let functions = (0..module.signatures().len()).map(|index| module.function(index)).collect::<Result<Vec<_>, _>>();
    let (Ok(functions), Ok(interpreter)) = (functions, Interpreter::new(module)) else { return };
    let mentions: Vec<_> = functions.iter().map(|function| Mentions::of(module, function)).collect();
    let mut callers = vec![Vec::new(); functions.len()];
    for (caller, mentioned) in mentions.iter().enumerate() {
        mentioned.callees.iter().for_each(|&callee| callers[callee].push(caller));
    }
    let interpreter = interpreter.with_library(&library);
    let mut search = Search { module, functions: &functions, mentions: &mentions, callers, interpreter };
    for finding in findings.iter_mut().filter(|finding| is_an_error(finding)).take(limits::REPRODUCERS) {
        if !cancelled.load(Ordering::Relaxed) {
            finding.reproducer = search.reproducer(finding);
        }
    }
}

/// The other findings name no error that is raised at their own place.
fn is_an_error(finding: &Finding) -> bool {
    use Code::*;
    !matches!(
        finding.code,
        BadFormat | DoomedArm | DoomedResult | ServerRequest | ServerInit | ServerReply | CallbackResult
    )
}

struct Search<'a> {
    module: &'a Module,
    functions: &'a [Function],
    mentions: &'a [Mentions<'a>],
    callers: Vec<Vec<usize>>,
    interpreter: Interpreter<'a>,
}

impl Search<'_> {
    fn reproducer(&mut self, finding: &Finding) -> Option<String> {
        self.ways_in(self.module.find(&finding.function, finding.arity)?).into_iter().find_map(|way| {
            let entry = &self.functions[way[0]];
            let args = self.arguments(entry, &way, finding)?;
            let [module, name] = [&self.module.header().name, &entry.signature.name].map(|name| quote_atom(name));
            Some(format!("{module}:{name}({})", all(&args)))
        })
    }

    /// The shortest chain of calls from each of the nearest exported functions down to `target`.
    fn ways_in(&self, target: usize) -> Vec<Vec<usize>> {
        let (mut ways, mut seen) = (Vec::new(), FxHashSet::from_iter([target]));
        let mut pending = VecDeque::from([vec![target]]);
        while let Some(way) = pending.pop_front().filter(|_| ways.len() < limits::REPRODUCER_ENTRIES) {
            let callers = self.callers[way[0]].iter().filter(|&&caller| seen.insert(caller));
            pending.extend(callers.map(|&caller| [&[caller], &way[..]].concat()));
            if self.functions[way[0]].signature.exported {
                ways.push(way);
            }
        }
        ways
    }

    fn arguments(&mut self, entry: &Function, way: &[usize], finding: &Finding) -> Option<Vec<Value>> {
        let callees = way.iter().flat_map(|&function| &self.mentions[function].callees);
        let near = way.iter().chain(callees).map(|&function| &self.mentions[function]);
        let (mut seeds, mut promising, mut fuel) = (Seeds::new(near), Vec::new(), 0);
        self.interpreter.returned.clear();
        for _ in 0..if entry.params.is_empty() { 1 } else { limits::REPRODUCER_RUNS } {
            let (args, reached) = (seeds.arguments(entry, &promising), self.interpreter.returned.len());
            if args.iter().any(|arg| arg.parts().nth(limits::REPRODUCER_PARTS).is_some()) {
                fuel += limits::REPRODUCER_PARTS as u32 * 10;
            } else if self.fails(entry, &args, finding) {
                return Some(self.simplified(entry, args, finding));
            } else if self.interpreter.returned.len() > reached {
                promising.push(args);
            }
            fuel += self.interpreter.spent();
            if fuel > limits::REPRODUCER_FUEL {
                break;
            }
        }
        None
    }

    fn simplified(&mut self, entry: &Function, mut args: Vec<Value>, finding: &Finding) -> Vec<Value> {
        let mut runs = 0..limits::REPRODUCER_RUNS;
        while let Some(simpler) =
            seeds::one_simpler(&args).into_iter().zip(&mut runs).find(|(args, _)| self.fails(entry, args, finding))
        {
            args = simpler.0;
        }
        args
    }

    fn fails(&mut self, entry: &Function, args: &[Value], finding: &Finding) -> bool {
        let is_the_place = |loc: &Loc| {
            (loc.line, loc.column) == (finding.place.line, finding.place.column)
                && self.module.header().files.get(loc.file as usize) == Some(&finding.place.file)
        };
        self.interpreter.run(&entry.signature.name, args) == Err(Stop::Error(finding.code.name().into()))
            && self.interpreter.is_exact
            && self.interpreter.failed_at.iter().any(is_the_place)
    }
}

fn all(values: &[Value]) -> String {
    values.iter().map(erlang).collect::<Vec<_>>().join(", ")
}

fn erlang(value: &Value) -> String {
    match value {
        Value::Int(_) | Value::Closure(..) => value.to_string(),
        Value::Atom(name) => quote_atom(name),
        Value::Tuple(elements) => format!("{{{}}}", all(elements)),
        Value::Map(map) => {
            let entries = map.iter().map(|(key, value)| format!("{} => {}", erlang(key), erlang(value)));
            format!("#{{{}}}", entries.collect::<Vec<_>>().join(", "))
        }
        Value::Nil | Value::Cons(_) => match value.cells() {
            (elements, Value::Nil) => text(&elements).unwrap_or_else(|| format!("[{}]", all(&elements))),
            (elements, tail) => format!("[{} | {}]", all(&elements), erlang(tail)),
        },
        Value::Bytes(bytes) => {
            let bytes: Vec<_> = bytes.iter().map(|&byte| Value::Int(byte.into())).collect();
            format!("<<{}>>", text(&bytes).unwrap_or_else(|| all(&bytes)))
        }
    }
}

/// Printable ASCII as a string.
fn text(codes: &[Value]) -> Option<String> {
    let character =
        |code: &Value| if let Value::Int(code @ 32..=126) = code { Some(*code as u8 as char) } else { None };
    let text: String = codes.iter().map(character).collect::<Option<_>>()?;
    (!text.is_empty()).then(|| format!("{text:?}"))
}
