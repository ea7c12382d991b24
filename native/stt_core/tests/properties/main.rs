//! The analysis against the reference interpreter, on seeded random programs. `STT_PROGRAMS=N` sets how many.

mod generate;

use std::error::Error;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use generate::{FUNCTIONS, Generator, arity};
use stt_core::{Code, Library, Query, check_module};
use stt_lang::Module;
use stt_lang::interpret::{Interpreter, Stop, Value};
use stt_lang::syntax::Loc;

const RUNS_PER_FUNCTION: usize = 40;

type Checked = Result<(), Box<dyn Error + Send + Sync>>;

struct NoLibrary;

impl Library for NoLibrary {
    fn module(&self, _: &str) -> Option<Arc<Module>> {
        None
    }
}

struct Sample {
    module: Arc<Module>,
    /// Calls of the exported functions.
    calls: Vec<(String, Vec<Value>)>,
    /// What a failure shows.
    about: String,
}

/// `property` adds to its count whenever it had something to check, and must reach `per_hundred` for 100 programs.
fn for_all_programs(per_hundred: u64, property: fn(&Sample, &mut u64) -> Checked) -> Checked {
    let programs = std::env::var("STT_PROGRAMS").map_or(Ok(500), |count| count.parse())?;
    let run = move || {
        let mut count = 0;
        for seed in 0..programs {
            let mut generator = Generator::new(seed);
            let (text, functions) = (generator.program(), (1..FUNCTIONS).flat_map(|f| [f; RUNS_PER_FUNCTION]));
            let calls = functions.map(|f| (format!("F{f}"), (0..arity(f)).map(|_| generator.value(2)).collect()));
            let (about, module) = (format!("seed {seed}:\n{text}"), Arc::new(Module::parse(text, "random.stt")?));
            property(&Sample { module, calls: calls.collect(), about }, &mut count)?;
        }
        assert!(count * 100 >= per_hundred * programs, "only {count} cases in {programs} programs");
        Ok(())
    };
    let thread = std::thread::Builder::new().stack_size(stt_core::STACK_BYTES).spawn(run)?;
    thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}

fn show(function: &str, args: &[Value]) -> String {
    format!("{function}({})", args.iter().map(Value::to_string).collect::<Vec<_>>().join(", "))
}

#[test]
fn a_rejected_tree_never_makes_the_function_return() -> Checked {
    for_all_programs(5_000, |Sample { module, calls, about }, rejected| {
        let (mut query, mut interpreter) = (Query::new(module, &NoLibrary), Interpreter::new(module)?);
        for (function, args) in calls {
            let is_accepted = query.accepts(function, args)?;
            *rejected += u64::from(!is_accepted);
            if let Ok(result) = interpreter.run(function, args) {
                let is_accepted = is_accepted && query.accepts_giving(function, args, &result)?;
                assert!(is_accepted, "{} gives {result}, {about}", show(function, args));
            }
        }
        Ok(())
    })
}

#[test]
fn every_output_is_in_the_grammar() -> Checked {
    for_all_programs(1_000, |Sample { module, calls, about }, outputs| {
        let (mut query, mut interpreter) = (Query::new(module, &NoLibrary), Interpreter::new(module)?);
        for (function, args) in calls {
            if let Ok(result) = interpreter.run(function, args) {
                *outputs += 1;
                let is_derived = query.produces(function, args.len(), &result)?;
                assert!(is_derived, "{} gives {result}, {about}", show(function, args));
            }
        }
        Ok(())
    })
}

#[test]
fn no_reported_place_ever_returns() -> Checked {
    for_all_programs(50, |Sample { module, calls, about }, programs_with_findings| {
        let report = check_module(module, &NoLibrary, &AtomicBool::new(false));
        assert_eq!(report.given_up, [], "{about}");
        *programs_with_findings += u64::from(!report.findings.is_empty());
        let mut interpreter = Interpreter::new(module)?;
        calls.iter().for_each(|(function, args)| drop(interpreter.run(function, args)));
        for finding in report.findings {
            let refuted = match finding.code {
                // What a local function gives may be doomed only in its callers.
                Code::DoomedArm | Code::DoomedResult if finding.function == "F0" => continue,
                // Its place builds the value, and so returns. Only marked values show where that one goes.
                Code::RejectedValue => continue,
                Code::DoomedArm | Code::DoomedResult => &interpreter.survived,
                _ => &interpreter.returned,
            };
            let place = Loc { file: 0, line: finding.place.line, column: finding.place.column, is_shared: false };
            assert!(!refuted.contains(&place), "{finding:#?} {about}");
        }
        Ok(())
    })
}

#[test]
fn printing_and_parsing_round_trip() -> Checked {
    for_all_programs(500, |Sample { module, about, .. }, functions| {
        let (exact, plain) = (Module::parse(format!("{module:#}"), "")?, Module::parse(module.to_string(), "")?);
        assert_eq!(plain.to_string(), module.to_string(), "{about}");
        for index in 0..module.signatures().len() {
            *functions += 1;
            assert_eq!(exact.function(index)?, module.function(index)?, "{about}");
        }
        Ok(())
    })
}

#[test]
fn the_normal_form_gives_the_same_results() -> Checked {
    for_all_programs(100, |Sample { module, calls, about }, lifted| {
        let normal = module.normalised()?;
        *lifted += (normal.signatures().len() - FUNCTIONS) as u64;
        let (mut before, mut after) = (Interpreter::new(module)?, Interpreter::new(&normal)?);
        // After a run that was cut short, the two would make different choices.
        for (function, args) in calls {
            match (before.run(function, args), after.run(function, args)) {
                (Err(Stop::OutOfFuel), _) | (_, Err(Stop::OutOfFuel)) => break,
                (before, after) => assert_eq!(before, after, "{}, {about}", show(function, args)),
            }
        }
        Ok(())
    })
}
