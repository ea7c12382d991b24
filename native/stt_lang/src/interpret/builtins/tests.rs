//! Every built-in against the BEAM's, on seeded arguments.

use std::process::Command;

use super::{Builtin, Kind, all};
use crate::interpret::{Stop, Value};

const CALLS_PER_BUILTIN: usize = 150;

/// Prints each `{Module, Function, Arguments, Expected}` of the file `calls` that the BEAM does not agree with.
const ORACLE: &str = r#"
    {ok, Calls} = file:consult("calls"),
    Name = fun(Reason) when is_tuple(Reason) -> element(1, Reason); (Reason) -> Reason end,
    [io:format("~w gives ~w~n", [Call, Real])
     || {M, F, Args, Expected} = Call <- Calls,
        Real <- [try {ok, apply(M, F, Args)} catch error:Reason -> {error, Name(Reason)} end], Real =/= Expected],
    halt()."#;

fn pool() -> Vec<Value> {
    let [a, b, one, two] = [Value::atom("a"), Value::atom("b"), Value::Int(1), Value::Int(2)];
    let (pair, proper) = (Value::tuple([one.clone(), a.clone()]), |elements| Value::list(elements, Value::Nil));
    let mut pool = vec![
        Value::tuple([]),
        Value::tuple([a.clone(), b.clone(), two.clone()]),
        Value::map([]),
        Value::map([(a.clone(), one.clone())]),
        Value::map([(one.clone(), a.clone()), (two.clone(), b.clone())]),
        proper(vec![pair.clone(), Value::tuple([Value::float(2.0), b.clone()])]),
        proper(vec![Value::bytes(b","), Value::bytes(b",b")]),
        proper(vec![Value::atom("global"), Value::atom("trim")]),
        proper(vec![Value::atom("trim_all")]),
        proper(vec![Value::string("a"), Value::bytes(b"b"), Value::Int(300)]),
        Value::list(vec![one.clone()], Value::bytes(b"a")),
        Value::list(vec![a.clone(), pair.clone()], b),
        pair,
    ];
    pool.extend([0, 0, 1, 2, 3, -1, -7, 16, 255, 70_000, i64::MAX].map(Value::Int));
    pool.extend([0.0, 1.0, 2.5, -0.5, 1.0e-7, 1.0e300].map(Value::float));
    pool.extend(["a", "b", "true", "false", "utf8", "iterator", "a_rather_long_name"].map(Value::atom));
    for text in ["", ",", "12", "-1F", "+", "a,b,,", "\u{e9}"] {
        pool.extend([Value::string(text), Value::bytes(text.as_bytes())]);
    }
    pool
}

fn written(value: &Value) -> String {
    let each = |values: &[Value]| values.iter().map(written).collect::<Vec<_>>().join(",");
    match value {
        Value::Atom(name) => format!("'{}'", String::from_iter(name.chars().map(|c| format!("\\x{{{:X}}}", c as u32)))),
        Value::Bytes(bytes) => format!("<<{}>>", format!("{bytes:?}").trim_matches(['[', ']'])),
        Value::Tuple(elements) => format!("{{{}}}", each(elements)),
        Value::Cons(cell) => format!("[{}|{}]", written(&cell[0]), written(&cell[1])),
        Value::Map(map) => {
            format!("#{{{}}}", Vec::from_iter(map.iter().map(|(k, v)| written(k) + "=>" + &written(v))).join(","))
        }
        _ => value.to_string(),
    }
}

/// None if the interpreter does not know the result.
fn claim(builtin: &Builtin, args: Vec<Value>) -> Option<String> {
    let expected = match builtin.call(&args) {
        Ok(value) if !value.parts().any(|part| *part == Value::HIDDEN) => Value::constructor("ok", [value]),
        Err(Stop::Error(name)) => Value::constructor("error", [Value::Atom(name)]),
        _ => return None,
    };
    let (module, name, _) = builtin.key();
    Some(format!("{{{module},'{name}',{},{}}}.\n", written(&Value::list(args, Value::Nil)), written(&expected)))
}

#[test]
fn builtins_do_as_the_beam_does() -> std::io::Result<()> {
    let (pool, mut random, mut claims) = (pool(), 1_u64, std::collections::BTreeSet::new());
    let mut draw = |kind: &Kind, is_strict: bool| {
        let fitting: Vec<_> = pool.iter().filter(|value| !is_strict || kind.check(value) == Ok(true)).collect();
        random = random.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        fitting[(random >> 33) as usize % fitting.len()].clone()
    };
    for (builtin, round) in all().flat_map(|builtin| (0..CALLS_PER_BUILTIN).map(move |round| (builtin, round))) {
        claims.extend(claim(builtin, builtin.kinds.iter().map(|kind| draw(kind, round % 4 > 0)).collect()));
    }
    assert!(claims.len() > all().count() * 30, "only {} calls", claims.len());
    let folder = std::env::temp_dir().join(format!("stt_interpreter_{}", std::process::id()));
    std::fs::create_dir_all(&folder)?;
    std::fs::write(folder.join("calls"), String::from_iter(claims))?;
    let output = Command::new("erl").args(["-noshell", "-eval", ORACLE]).current_dir(&folder).output()?;
    std::fs::remove_dir_all(&folder)?;
    assert!(output.status.success() && output.stdout.is_empty(), "{}", String::from_utf8_lossy(&output.stdout));
    Ok(())
}
