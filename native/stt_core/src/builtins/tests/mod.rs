//! Every model against the real function. `STT_SEED` and `STT_CALLS` (for each model) give other and longer runs.

mod generate;
mod precision;
mod value;

use std::collections::BTreeMap;
use std::process::Command;

use super::{Builtin, TABLE, bound, find, sorting};
use crate::grammar::{Grammar, Printer, Ty};
use generate::Generator;
use value::Value;

type Call = (&'static Builtin, Vec<Value>);

/// The oracle holds all of its answers in memory.
const CALLS_PER_VM: usize = 25_000;

/// With generated arguments these would upset the oracle or reach outside its scratch folder. `update_counter/4` can
/// even crash the VM of OTP 25.
const SAMPLED_ONLY: &[(&str, &str, usize)] = &[
    ("erlang", "exit", 2),
    ("erlang", "group_leader", 2),
    ("erlang", "open_port", 2),
    ("erlang", "process_flag", 2),
    ("ets", "delete", 1),
    ("ets", "give_away", 3),
    ("ets", "setopts", 2),
    ("ets", "update_counter", 4),
    ("file", "change_mode", 2),
    ("file", "close", 1),
    ("file", "copy", 2),
    ("file", "make_symlink", 2),
    ("file", "set_cwd", 1),
    ("os", "putenv", 2),
    ("timer", "apply_after", 4),
    ("timer", "apply_interval", 4),
    ("timer", "send_interval", 2),
    ("timer", "send_interval", 3),
];

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |text| text.parse().expect("a number"))
}

fn written((builtin, args): &Call) -> String {
    format!("{{{}, '{}', {}}}.\n", builtin.module, builtin.name, Value::list(args.clone(), Value::Nil))
}

/// Runs the oracle on these lines in a scratch folder, and gives the lines that it prints.
fn ask_oracle(mode: &str, lines: &str) -> Vec<String> {
    let folder = std::env::temp_dir().join(format!("stt_builtins_{}", std::process::id()));
    std::fs::create_dir_all(&folder).expect("a scratch folder");
    std::fs::write(folder.join("calls"), lines).expect("a scratch file");
    let oracle = concat!(env!("CARGO_MANIFEST_DIR"), "/src/builtins/tests/oracle.escript");
    let output = Command::new("escript").args([oracle, mode, "calls"]).current_dir(&folder).output().expect("escript");
    std::fs::remove_dir_all(&folder).expect("the scratch folder");
    let text = String::from_utf8_lossy(&output.stdout);
    assert!(output.status.success(), "{}: {text:.500}{}", output.status, String::from_utf8_lossy(&output.stderr));
    text.lines().map(String::from).collect()
}

/// What each call returns on the BEAM; None if it raises.
fn real_results(calls: &[Call]) -> Vec<Option<Value>> {
    let answers = ask_oracle("calls", &calls.iter().map(written).collect::<String>());
    assert_eq!(answers.len(), calls.len());
    answers.iter().map(|line| (line != "fails").then(|| Value::read(&mut line.split_whitespace()))).collect()
}

/// The calls of modelled functions that `samples.txt` makes, with their results.
fn sampled_calls() -> Vec<(Call, Value)> {
    let answers = ask_oracle("samples", include_str!("samples.txt"));
    let calls = answers.iter().filter_map(|line| {
        let words = &mut line.split_whitespace();
        let parts = [(); 4].map(|()| Value::read(words));
        let [Value::Atom(module), Value::Atom(name), Value::Tuple(args), result] = parts else { panic!("{line}") };
        let builtin = find(&module, &name, args.len()).or_else(|| bound(&module, &name, args.len()))?;
        Some(((builtin, args), result))
    });
    calls.collect()
}

/// How the model loses a real call, seen through types around its arguments and result.
fn fault(
    generator: &mut Generator,
    g: &mut Grammar,
    (builtin, args): &Call,
    result: &Value,
    blur: usize,
) -> Option<String> {
    let types: Vec<Ty> = args.iter().map(|arg| generator.around(g, arg, blur)).collect();
    let wanted = generator.around(g, result, blur);
    let show = |g: &Grammar, types: &[Ty]| -> Vec<String> {
        types.iter().map(|&ty| Printer::new(g, &[], Some(6)).show(ty)).collect()
    };
    match builtin.apply(g, &types) {
        Ok(given) if result.is_in(g, given) => {}
        Ok(given) => return Some(format!("apply{:?} gives {:?}", show(g, &types), show(g, &[given]))),
        Err(rejection) => return Some(format!("apply{:?} gives {rejection:?}", show(g, &types))),
    }
    let unknown = vec![Ty::ANY; types.len()];
    [(&types, wanted), (&unknown, wanted), (&types, Ty::ANY)].into_iter().find_map(|(before, wanted)| {
        let mut after = before.clone();
        let is_kept =
            builtin.refine(g, &mut after, wanted) && args.iter().zip(&after).all(|(arg, &ty)| arg.is_in(g, ty));
        (!is_kept)
            .then(|| format!("refine{:?} by {:?} leaves {:?}", show(g, before), show(g, &[wanted]), show(g, &after)))
    })
}

#[test]
fn models_hold_what_the_real_functions_return() {
    let (mut generator, mut grammar) = (Generator(setting("STT_SEED", 1)), Grammar::default());
    let each = setting("STT_CALLS", 200) as usize;
    let (mut faults, mut samples) = (BTreeMap::new(), sampled_calls());
    let mut unexercised: Vec<&Builtin> = TABLE.iter().copied().chain(sorting::BOUNDS).collect();
    // The second round is for the few functions that seldom return on generated arguments.
    for count in [each, 5_000] {
        let builtins = unexercised.iter().filter(|builtin| !SAMPLED_ONLY.contains(&builtin.key()));
        let builtins = builtins.flat_map(|&b| std::iter::repeat_n(b, if b.arity == 0 { 1 } else { count }));
        let calls: Vec<Call> = builtins.map(|builtin| (builtin, generator.arguments(&mut grammar, builtin))).collect();
        let results: Vec<_> = calls.chunks(CALLS_PER_VM).flat_map(real_results).collect();
        let returned = calls.into_iter().zip(results).filter_map(|(call, result)| Some((call, result?)));
        for (call, result) in std::mem::take(&mut samples).into_iter().chain(returned) {
            unexercised.retain(|builtin| builtin.key() != call.0.key());
            if let Some(fault) =
                [0, 2, 5, 10].into_iter().find_map(|blur| fault(&mut generator, &mut grammar, &call, &result, blur))
            {
                faults
                    .entry(call.0.key())
                    .or_insert_with(|| format!("{}  returns {result}, but {fault}\n", written(&call)));
            }
        }
    }
    let unexercised: Vec<_> = unexercised.iter().map(|builtin| builtin.key()).collect();
    assert!(faults.is_empty(), "{}", faults.into_values().collect::<String>());
    assert!(unexercised.is_empty(), "no generated call of these returned: {unexercised:?}");
}

#[test]
fn no_function_has_two_models() {
    assert!(TABLE.is_sorted_by(|a, b| a.key() < b.key()));
}
