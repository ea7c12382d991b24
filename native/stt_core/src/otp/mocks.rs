//! Which of a module's functions are tests that run with mocks, and which are the product.

use crate::grammar::FnId;
use crate::pmrs::rules::Op;
use crate::pmrs::{Program, Topic};

pub struct Mocking {
    /// The modules that the tests mock.
    pub mocked: Vec<String>,
    /// The exported functions that belong to the tests.
    pub tests: Vec<FnId>,
}

/// None if the module's tests mock nothing.
pub fn of_module(program: &mut Program) -> Option<Mocking> {
    let module = program.own_module().clone();
    let name = module.header().name.as_str();
    let mocked = Some(program.related(Topic::Mocked, name)).filter(|mocked| !mocked.is_empty())?;
    let exported: Vec<_> = program.own_functions().filter(|&function| program.signature(function).exported).collect();
    let sources = program.related(Topic::MockSources, name);
    let mut tests = exported.clone();
    tests.retain(|&function| is_named_as_test(program, function) || sets_up(program, function, &sources));
    // Common Test runs the cases of a suite after its `init_per_*`, which they never call.
    let is_suite = tests.iter().any(|&test| program.signature(test).name.starts_with("init_per_"));
    if is_suite || program.is_listed(Topic::Tests, name) {
        return Some(Mocking { mocked, tests: exported });
    }
    // With `export_all` the tests' helpers are exported too. They are told from the product by standing among the tests.
    if module.signatures().iter().all(|signature| signature.exported || signature.lifted_from.is_some()) {
        let lines = tests.iter().map(|&test| program.signature(test)).filter(|test| test.loc.file == 0);
        let first = lines.map(|test| test.loc.line).min().unwrap_or(u32::MAX);
        let used = program.reach(tests.clone()).into_iter().map(|rules| rules.function);
        tests.extend(used.filter(|&helper| program.signature(helper).loc.line > first));
    }
    Some(Mocking { mocked, tests })
}

pub fn is_named_as_test(program: &Program, function: FnId) -> bool {
    let signature = program.signature(function);
    signature.arity == 0 && (signature.name.ends_with("_test") || signature.name.ends_with("_test_"))
}

/// Whether it leads to a call of one of `sources`, or to a fun of one.
fn sets_up(program: &mut Program, function: FnId, sources: &[String]) -> bool {
    let reached = program.reach([function]);
    let grammar = &program.grammar;
    let is_source = |op: &Op| {
        op.named(grammar).is_some_and(|call| {
            let of_fun = call.args.first().filter(|_| call.function == "make_fun").and_then(|of| of.atom(grammar));
            sources.iter().any(|source| source == of_fun.map_or(call.module, |module| grammar.name(module)))
        })
    };
    reached.iter().any(|rules| rules.ops().into_iter().any(is_source))
}
