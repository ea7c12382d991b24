//! Code that asks for the release, or for what is installed, and the places that the answer guards.
//!
//! ```erlang
//! case compat:release() >= 26 of true -> lists:enumerate(0, 1, L); false -> lists:enumerate(0, L) end
//! ```
//!
//! Both calls are guarded: the subject of the case around them is traced back, into `compat`, to `system_info/1`.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::grammar::{FnId, Grammar, Sym};
use crate::pmrs::rules::{Clause, Guard, Op, OpKind, Rules, Term, Try, Var};
use crate::pmrs::{At, Definition, Program, always_raises, contains};
use crate::{Code, otp::exceptions};

/// How much an answer can tell about the code that it guards.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Probe {
    /// Whether some module or function is there. That excuses calling a missing function, and nothing else.
    Presence,
    /// The release, or a module that is named. What is known of any library may then be out of date.
    Version,
}

/// What the name of a missing function looks like.
#[derive(Clone, Copy, PartialEq)]
pub enum Spelling {
    /// It is one letter away from one that exists.
    Slip,
    MayBeReal,
}

/// What a probe asks about.
#[derive(Clone, Copy)]
enum Asks {
    /// The module that is its first argument.
    Module,
    /// A version, if its last argument may be one of these.
    Key(&'static [&'static str]),
    Always(Probe),
}

const PROBES: &[(&str, &[&str], Asks)] = &[
    ("erlang", &["function_exported", "module_loaded", "is_builtin"], Asks::Module),
    ("code", &["ensure_loaded", "is_loaded", "which", "load_file", "lib_dir", "module_status"], Asks::Module),
    ("Elixir.Code", &["ensure_loaded", "ensure_loaded?", "ensure_compiled"], Asks::Module),
    ("erlang", &["system_info"], Asks::Key(&["otp_release", "version", "system_version", "nif_version"])),
    ("application", &["get_key"], Asks::Key(&["vsn"])),
    ("Elixir.System", &["version", "otp_release"], Asks::Always(Probe::Version)),
    ("init", &["script_id"], Asks::Always(Probe::Version)),
    ("code", &["ensure_modules_loaded", "all_available", "all_loaded"], Asks::Always(Probe::Presence)),
    ("application", &["load", "which_applications", "loaded_applications"], Asks::Always(Probe::Presence)),
    ("os", &["type"], Asks::Always(Probe::Presence)),
];

/// The functions in which Common Test lets a suite skip its cases.
const SUITE_SELECTORS: &[&str] = &["all", "groups", "init_per_suite", "init_per_group", "init_per_testcase"];

/// The probe that decides whether the operation is reached, if there is one.
pub fn guarding(program: &mut Program, at: At) -> Option<Probe> {
    Tracer::new(program).guarding(at)
}

/// Whether a call of a function that `module` lacks may never be made, because the code has asked first.
pub fn excuses_undefined(program: &mut Program, at: At, module: Sym, spelling: Spelling) -> bool {
    match guarding(program, at) {
        Some(Probe::Version) => true,
        // No release has `lists:revrse/1`, so an answer that is about something else cannot be about that.
        _ if spelling == Spelling::Slip => false,
        Some(Probe::Presence) => true,
        None => Tracer::new(program).is_asked_elsewhere(at, module),
    }
}

fn probe(grammar: &Grammar, op: &Op) -> Option<Probe> {
    let of_module = |module: &Term| Some(if module.atom(grammar).is_some() { Probe::Version } else { Probe::Presence });
    if let OpKind::Remote { module, function, .. } = &op.kind
        && function.atom(grammar).is_some_and(|name| grammar.name(name) == "module_info")
    {
        return of_module(module);
    }
    let call = op.named(grammar)?;
    match PROBES.iter().find(|(module, names, _)| *module == call.module && names.contains(&call.function))?.2 {
        Asks::Module => of_module(call.args.first()?),
        Asks::Key(keys) => match call.args.last()? {
            key @ Term::Const(_) => keys.contains(&grammar.name(key.atom(grammar)?).as_str()).then_some(Probe::Version),
            Term::Var(_) => Some(Probe::Presence),
            Term::Build(..) => None,
        },
        Asks::Always(probe) => Some(probe),
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Question {
    Variable(FnId, Var),
    Result(FnId),
    /// What guards a use of the function, within the function that holds the use.
    Use(FnId, At),
}

/// Traces values back to the probes that they are computed from.
struct Tracer<'t, 'a> {
    program: &'t mut Program<'a>,
    /// A question that is still open has no probe for its answer, which ends recursion.
    answers: FxHashMap<Question, Option<Probe>>,
    /// The calls that have been entered.
    depth: u32,
}

impl<'t, 'a> Tracer<'t, 'a> {
    fn new(program: &'t mut Program<'a>) -> Self {
        Tracer { program, answers: FxHashMap::default(), depth: 0 }
    }

    fn ask(&mut self, question: Question, answer: impl FnOnce(&mut Self) -> Option<Probe>) -> Option<Probe> {
        if let Some(&known) = self.answers.get(&question) {
            return known;
        }
        self.answers.insert(question, None);
        let found = answer(self);
        self.answers.insert(question, found);
        found
    }

    fn guarding(&mut self, at: At) -> Option<Probe> {
        let on_entry = [Probe::Version, Probe::Presence].into_iter().find(|&least| self.is_behind(at.function, least));
        on_entry.max(self.in_function(at))
    }

    fn in_function(&mut self, at: At) -> Option<Probe> {
        let rules = self.program.written_rules(at.function)?;
        let mut found = None;
        for level in rules.enclosing(at.op) {
            found = found.max(level.before.iter().filter_map(|earlier| self.barrier(&rules, earlier)).max());
            found = found.max(match &level.op.kind {
                OpKind::Case { subjects, clauses, .. } if level.op.id != at.op => {
                    self.choice(&rules, subjects, clauses)
                }
                // The handler falls back on what an older release has, or the `of` part knows that the new one is there.
                OpKind::Try(parts) if contains(&parts.handler, at.op) => self.raising(&rules, parts),
                OpKind::Try(parts) if contains(&parts.success, at.op) => self.attempt(&rules, level.op),
                _ => None,
            });
        }
        found
    }

    /// Whether every way into the function passes a probe that tells at least this much.
    fn is_behind(&mut self, function: FnId, least: Probe) -> bool {
        let (mut pending, mut seen) = (vec![function], FxHashSet::from_iter([function]));
        while let Some(used) = pending.pop() {
            let uses = self.program.uses(used);
            if self.is_start(used, &uses) {
                return false;
            }
            for at in uses {
                if self.ask(Question::Use(used, at), |tracer| tracer.of_use(used, at)) < Some(least)
                    && seen.insert(at.function)
                {
                    pending.push(at.function);
                }
            }
        }
        true
    }

    /// Whether the module's code leads to the function only after it has been called from outside. An exported
    /// function that has other uses is judged by those: it may be exported just for `spawn/3`, or by `export_all`.
    fn is_start(&mut self, function: FnId, uses: &[At]) -> bool {
        uses.iter().all(|at| at.function == function)
            || self.program.signature(function).exported && {
                let below = self.program.reach([function]);
                uses.iter().all(|at| below.iter().any(|rules| rules.function == at.function))
            }
    }

    /// A fun may be handed to a function that probes, and then chooses whether to call it.
    fn of_use(&mut self, used: FnId, at: At) -> Option<Probe> {
        let rules = self.program.written_rules(at.function)?;
        let made = rules.op(at.op);
        if matches!(made.kind, OpKind::Call { function, .. } if function == used) {
            return self.in_function(at);
        }
        let is_it = |arg: &Term| matches!(arg, &Term::Var(var) if made.binds.contains(&rules.original(var)));
        let takers = rules.ops().into_iter().filter(|op| op.id == at.op || op.args().iter().any(is_it));
        let by_taker = takers.filter_map(|taker| {
            let taken_at = At { function: at.function, op: taker.id };
            self.callee_result(taker).max(self.operands(&rules, taker)).max(self.in_function(taken_at))
        });
        by_taker.max()
    }

    /// An earlier operation that raises unless the answer suits it, as `has(json) orelse throw(skip)` does.
    fn barrier(&mut self, rules: &Rules, op: &Op) -> Option<Probe> {
        match &op.kind {
            OpKind::Case { subjects, clauses, .. } if clauses.iter().any(|clause| always_raises(&clause.body)) => {
                self.choice(rules, subjects, clauses)
            }
            OpKind::Call { .. } | OpKind::Remote { .. } if op.binds.is_empty() => {
                let callee = self.program.callee(op).and_then(|callee| self.program.rules(callee))?;
                let is_barrier = |op: &&Op| match &op.kind {
                    OpKind::Case { clauses, failure, .. } => {
                        *failure == Code::Badmatch || clauses.iter().any(|clause| always_raises(&clause.body))
                    }
                    _ => false,
                };
                callee.ops().into_iter().find(is_barrier).and_then(|_| self.callee_result(op))
            }
            _ => None,
        }
    }

    /// The probe that a case's choice of clause depends on.
    fn choice(&mut self, rules: &Rules, subjects: &[Term], clauses: &[Clause]) -> Option<Probe> {
        let is_tested = |column: &usize| clauses.iter().any(|clause| !clause.patterns[*column].takes_anything());
        let tested = (0..subjects.len()).filter(is_tested).map(|column| &subjects[column]);
        let guards = clauses.iter().flat_map(|clause| &clause.guard).flat_map(Guard::terms);
        let found = tested.chain(guards).filter_map(|data| self.term(rules, data)).max();
        // A match such as `{ok, Version} = ...` chooses nothing, though it may insist that something is installed.
        let binds =
            |clause: &Clause| clause.patterns.iter().any(|pattern| !self.program.grammar.is_singleton(pattern.shape));
        if matches!(clauses, [only] if only.guard.is_none() && binds(only)) {
            found.min(Some(Probe::Presence))
        } else {
            found
        }
    }

    /// The probe that the value of a `try` depends on.
    fn attempt(&mut self, rules: &Rules, op: &Op) -> Option<Probe> {
        let OpKind::Try(parts) = &op.kind else { return None };
        self.raising(rules, parts).max(parts.body.last().and_then(|last| self.value(rules, last)))
    }

    /// A `try` is a probe if it catches `undef` by name, or if its body probes or insists on a probe's answer.
    fn raising(&mut self, rules: &Rules, parts: &Try) -> Option<Probe> {
        let catching = exceptions::catching(&mut self.program.grammar, parts, Code::Undef);
        let ops = rules.ops();
        let body = parts.body.iter().flat_map(|op| &ops[op.id as usize..op.end as usize]);
        let probed = body.filter_map(|op| probe(&self.program.grammar, op).max(self.barrier(rules, op))).max();
        (catching == exceptions::Catching::Names).then_some(Probe::Presence).max(probed)
    }

    fn term(&mut self, rules: &Rules, data: &Term) -> Option<Probe> {
        let mut found = None;
        data.each_var(&mut |var| {
            found =
                found.max(self.ask(Question::Variable(rules.function, var), |tracer| match rules.definition(var) {
                    Definition::Op(op) => tracer.value(rules, op),
                    Definition::Pattern { subject, .. } => tracer.term(rules, subject),
                    Definition::Try(Op { kind: OpKind::Try(parts), .. }) if parts.exception.contains(&var) => {
                        tracer.raising(rules, parts)
                    }
                    Definition::Try(op) => tracer.attempt(rules, op),
                    Definition::Parameter => tracer.parameter(rules.function, var),
                }));
        });
        found
    }

    /// What some caller in the same module passes, or what a fun captures.
    fn parameter(&mut self, function: FnId, var: Var) -> Option<Probe> {
        // Inside a callee, the arguments have been traced at the call.
        let uses = if self.depth == 0 { self.program.uses(function) } else { Vec::new() };
        let passed = uses.into_iter().filter_map(|at| {
            let rules = self.program.written_rules(at.function)?;
            match &rules.op(at.op).kind {
                OpKind::Call { function: callee, args, .. } if *callee == function => {
                    self.term(&rules, &args[var as usize])
                }
                OpKind::Value(Term::Build(_, captures)) => self.term(&rules, captures.get(var as usize)?),
                _ => None,
            }
        });
        passed.max()
    }

    fn operands(&mut self, rules: &Rules, op: &Op) -> Option<Probe> {
        op.terms().into_iter().filter_map(|data| self.term(rules, data)).max()
    }

    fn value(&mut self, rules: &Rules, op: &Op) -> Option<Probe> {
        let inner = op.blocks().into_iter().filter_map(|block| self.value(rules, block.last()?)).max();
        inner.max(match &op.kind {
            OpKind::Case { subjects, clauses, .. } => self.choice(rules, subjects, clauses),
            OpKind::Try(_) => self.attempt(rules, op),
            _ if self.reads_own_attributes(rules, op) => None,
            _ => probe(&self.program.grammar, op).or_else(|| self.callee_result(op).max(self.operands(rules, op))),
        })
    }

    /// A module's own `-vsn` says nothing of what is installed around it.
    fn reads_own_attributes(&self, rules: &Rules, op: &Op) -> bool {
        let (grammar, own) = (&self.program.grammar, &self.program.module_of(rules.function).header().name);
        op.named(grammar).is_some_and(|call| {
            let key = call.args.first().and_then(|key| key.atom(grammar));
            (call.module, call.function) == (own, "module_info")
                && key.is_some_and(|key| grammar.name(key) == "attributes")
        })
    }

    fn callee_result(&mut self, op: &Op) -> Option<Probe> {
        let callee = (self.depth < Rules::HELPER_DEPTH).then(|| self.program.callee(op))??;
        let rules = self.program.rules(callee).filter(|rules| rules.is_helper())?;
        let found = self.ask(Question::Result(callee), |tracer| {
            tracer.depth += 1;
            let ops = rules.ops().into_iter();
            let found =
                ops.filter_map(|op| tracer.barrier(&rules, op)).max().max(tracer.value(&rules, rules.body.last()?));
            tracer.depth -= 1;
            found
        })?;
        // `has(lists, enumerate, 3)` names the module that its helper asks about.
        let names_module = op.args().first().and_then(|first| first.atom(&self.program.grammar)).is_some_and(|first| {
            let results = self.program.outline(callee);
            self.program.grammar.is_subset(results, crate::grammar::Ty::BOOL)
                && self.program.module_named(first).is_some()
        });
        Some(if names_module { Probe::Version } else { found })
    }

    /// Whether the module asks about `module` or the release in one place, and acts on it in a way that cannot be
    /// traced: a suite skips its cases, or the answer is kept in a state or a table and the call stands under a flag.
    fn is_asked_elsewhere(&mut self, at: At, module: Sym) -> bool {
        let all = self.program.reach(self.program.neighbours(at.function));
        let is_flagged = self.is_under_a_flag(at, Rules::HELPER_DEPTH);
        all.iter().any(|rules| {
            let is_selector = SUITE_SELECTORS.contains(&self.program.signature(rules.function).name.as_str());
            rules.ops().into_iter().any(|op| {
                let grammar = &self.program.grammar;
                let is_named = op.args().first().and_then(|first| first.atom(grammar)) == Some(module);
                let keeps = matches!(op.kind, OpKind::Value(Term::Build(..)) | OpKind::Map { .. })
                    || op
                        .named(grammar)
                        .is_some_and(|call| ["put", "insert", "set_env", "setelement"].contains(&call.function));
                match &op.kind {
                    _ if is_flagged && is_named && probe(grammar, op).is_some() => true,
                    OpKind::Case { subjects, clauses, .. } if is_selector => {
                        self.choice(rules, subjects, clauses).is_some()
                    }
                    _ => is_flagged && keeps && self.operands(rules, op) == Some(Probe::Version),
                }
            })
        })
    }

    /// Whether a case chooses among several clauses on the way to the operation, here or in a caller.
    fn is_under_a_flag(&mut self, at: At, callers: u32) -> bool {
        let Some(rules) = self.program.written_rules(at.function) else { return false };
        rules
            .enclosing(at.op)
            .iter()
            .any(|level| matches!(&level.op.kind, OpKind::Case { clauses, .. } if clauses.len() > 1))
            || callers > 0
                && self.program.uses(at.function).into_iter().any(|user| self.is_under_a_flag(user, callers - 1))
    }
}
