//! The pattern-matching recursion scheme of a program: each function is a non-terminal, and each path through its
//! cases is a rule. Functions are parsed and lowered when they are first called, whichever module holds them.

pub mod bits;
mod descent;
mod guards;
mod library;
mod lower;
pub mod matching;
mod outline;
mod patterns;
mod project;
pub mod rules;
mod show;
mod structure;
#[cfg(test)]
mod tests;
mod walk;

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use stt_lang::Module;
use stt_lang::syntax::Signature;

use crate::grammar::{FnId, Grammar, Sym, Ty};
use crate::{builtins, limits};
pub use library::{Fact, Library, Topic};
use rules::{Rules, Target};
pub use show::show;
pub use structure::{At, Definition, Enclosing, Named, Position, always_raises, contains};
pub use walk::{term, terms};

/// The checked module, and as much of the library as its calls have reached.
pub struct Program<'a> {
    pub grammar: Grammar,
    library: &'a dyn Library,
    /// Each module with the number of its first function, in rising order. The checked module is the first.
    modules: Vec<(u32, Arc<Module>)>,
    by_name: FxHashMap<Sym, Option<usize>>,
    lowered: FxHashMap<FnId, Result<Rc<Rules>, String>>,
    targets: FxHashMap<(Sym, Sym, usize), Target>,
    outlines: FxHashMap<FnId, Ty>,
    unfollowed: Vec<FnId>,
    /// By each module's first function.
    uses: FxHashMap<FnId, structure::Uses>,
    /// The modules whose code is not what will run.
    unknown: FxHashSet<Sym>,
    /// Some of them are unknown to this program alone.
    has_own_premises: bool,
    /// Exported functions that count as if nobody outside called them.
    left_out: FxHashSet<FnId>,
    in_project: FxHashMap<Sym, bool>,
}

impl<'a> Program<'a> {
    pub fn new(module: &Arc<Module>, library: &'a dyn Library) -> Self {
        let mut grammar = Grammar::default();
        let by_name = [(grammar.symbol(&module.header().name), Some(0))].into_iter().collect();
        let modules = vec![(0, Arc::clone(module))];
        let (lowered, targets, outlines, unfollowed, uses, unknown, left_out, in_project) = Default::default();
        let program = Program {
            grammar,
            library,
            modules,
            by_name,
            lowered,
            targets,
            outlines,
            unfollowed,
            uses,
            unknown,
            has_own_premises: false,
            left_out,
            in_project,
        };
        Program { has_own_premises: false, ..program.with_unknown(&library.related(Topic::Replaced, "")) }
    }

    /// Calls of these modules accept anything and give anything. No function may have been lowered yet.
    pub fn with_unknown(mut self, modules: &[String]) -> Self {
        let names = modules.iter().filter(|name| *name != "erlang");
        self.unknown.extend(names.map(|name| self.grammar.symbol(name)));
        Program { has_own_premises: true, ..self }
    }

    pub fn is_unknown(&self, module: Sym) -> bool {
        self.unknown.contains(&module)
    }

    pub fn leave_out(&mut self, functions: &[FnId]) {
        self.left_out.extend(functions);
    }

    /// Whether unknown code may call the function.
    pub fn is_entry(&self, function: FnId) -> bool {
        self.signature(function).exported && !self.left_out.contains(&function)
    }

    /// What `find` gives for the module that holds `member`. It is handed that module's first function, and for another
    /// module than the checked one it runs once for all who ask, in a program of its own.
    pub fn fact<T: Clone + Send + Sync + 'static>(
        &mut self,
        question: &'static str,
        member: FnId,
        find: fn(&mut Program, FnId) -> T,
    ) -> T {
        let (first, module) = self.home(member);
        let (first, name) = (FnId(*first), module.header().name.as_str());
        let apart = |library: &dyn Library| -> Fact {
            Arc::new(library.module(name).map(|module| find(&mut Program::new(&module, library), FnId(0))))
        };
        let is_shared = !self.is_own(member) && !self.has_own_premises;
        let fact = is_shared.then(|| self.library.fact(question, name, &apart)).flatten();
        fact.and_then(|fact| fact.downcast_ref::<Option<T>>()?.clone()).unwrap_or_else(|| find(self, first))
    }

    pub fn related(&self, topic: Topic, name: &str) -> Vec<String> {
        self.library.related(topic, name)
    }

    pub fn is_listed(&self, topic: Topic, name: &str) -> bool {
        !self.related(topic, name).is_empty()
    }

    pub fn own_module(&self) -> &Arc<Module> {
        &self.modules[0].1
    }

    pub fn own_functions(&self) -> impl Iterator<Item = FnId> + use<> {
        (0..self.own_count()).map(FnId)
    }

    /// The checked module's functions are numbered from 0, in the order of their signatures.
    pub fn own_count(&self) -> u32 {
        self.modules[0].1.signatures().len() as u32
    }

    pub fn is_own(&self, function: FnId) -> bool {
        function.0 < self.own_count()
    }

    pub fn module_of(&self, function: FnId) -> &Arc<Module> {
        &self.home(function).1
    }

    pub fn signature(&self, function: FnId) -> &Signature {
        let (first, module) = self.home(function);
        &module.signatures()[(function.0 - first) as usize]
    }

    /// The name and arity of the written function that this one is, or was lifted from.
    pub fn owner(&self, function: FnId) -> (String, u32) {
        let signature = self.signature(function);
        let (name, arity) = signature.lifted_from.as_ref().map_or((&signature.name, signature.arity), |(n, a)| (n, *a));
        (name.to_string(), arity)
    }

    /// A function, exported or not, of the module that holds `beside`.
    pub fn find_local(&self, beside: FnId, name: &str, arity: u32) -> Option<FnId> {
        let (first, module) = self.home(beside);
        module.find(name, arity).map(|index| FnId(first + index as u32))
    }

    pub fn find_exported(&self, beside: FnId, name: &str, arity: u32) -> Option<FnId> {
        self.find_local(beside, name, arity).filter(|&function| self.signature(function).exported)
    }

    /// All the functions of the module that holds `function`.
    pub fn neighbours(&self, function: FnId) -> impl Iterator<Item = FnId> + use<> {
        let (first, module) = self.home(function);
        (*first..first + module.signatures().len() as u32).map(FnId)
    }

    /// All the functions of the module of this name.
    pub fn functions_of(&mut self, module: Sym) -> Vec<FnId> {
        let loaded = if self.is_unknown(module) { None } else { self.load(module) };
        loaded.map_or(Vec::new(), |index| self.neighbours(FnId(self.modules[index].0)).collect())
    }

    /// None if the function is native, its body cannot be read, or it is another module's and too long to follow.
    pub fn rules(&mut self, function: FnId) -> Option<Rc<Rules>> {
        if self.unfollowed.contains(&function) {
            return None;
        }
        if !self.is_own(function) && !self.lowered.contains_key(&function) {
            let (first, module) = self.home(function);
            if module.line_count((function.0 - first) as usize) > limits::FOREIGN_FUNCTION_LINES {
                self.stop_following(function);
                return None;
            }
        }
        self.written_rules(function).filter(|rules| !rules.is_native)
    }

    /// From now on [`Program::rules`] has none for it.
    pub fn stop_following(&mut self, function: FnId) {
        self.unfollowed.push(function);
    }

    /// Also for a native function, whose written body runs if nothing replaces it.
    pub fn written_rules(&mut self, function: FnId) -> Option<Rc<Rules>> {
        if let Some(known) = self.lowered.get(&function) {
            return known.as_ref().ok().cloned();
        }
        let (first, module) = self.home(function);
        let parsed = module.shared_function((function.0 - first) as usize).map_err(|error| error.to_string());
        // Lowering is done once, so the site that happens to come first must not pay for it.
        let steps = self.grammar.steps;
        let lowered = parsed.map(|syntax| Rc::new(lower::function(self, function, &syntax)));
        self.grammar.steps = steps;
        self.lowered.entry(function).or_insert(lowered).as_ref().ok().cloned()
    }

    /// Why [`Program::rules`] could not read the function.
    pub fn unreadable(&self, function: FnId) -> Option<&str> {
        self.lowered.get(&function)?.as_ref().err().map(String::as_str)
    }

    pub fn resolve(&mut self, module: Sym, function: Sym, arity: usize) -> Target {
        if let Some(&target) = self.targets.get(&(module, function, arity)) {
            return target;
        }
        let target = match primitive(self.grammar.name(module), self.grammar.name(function), arity) {
            _ if self.is_unknown(module) => Target::Unknown,
            Some(target) => target,
            None => self.export(module, function, arity),
        };
        self.targets.insert((module, function, arity), target);
        target
    }

    pub fn module_named(&mut self, name: Sym) -> Option<Arc<Module>> {
        self.load(name).map(|index| Arc::clone(&self.modules[index].1))
    }

    fn home(&self, function: FnId) -> &(u32, Arc<Module>) {
        &self.modules[self.modules.partition_point(|&(first, _)| first <= function.0) - 1]
    }

    fn load(&mut self, name: Sym) -> Option<usize> {
        *self.by_name.entry(name).or_insert_with(|| {
            let module = self.library.module(self.grammar.name(name))?;
            let first = self.modules.last().map_or(0, |(first, last)| first + last.signatures().len() as u32);
            self.modules.push((first, module));
            Some(self.modules.len() - 1)
        })
    }

    fn export(&mut self, module: Sym, function: Sym, arity: usize) -> Target {
        let Some(index) = self.load(module) else { return Target::Unknown };
        let (first, code) = &self.modules[index];
        let exported = |name, arity| code.find(name, arity).filter(|&index| code.signatures()[index].exported);
        match exported(self.grammar.name(function), arity as u32) {
            // The runtime's own module is mostly stubs, and wrappers around them.
            Some(index) if code.signatures()[index].native || self.grammar.name(module) == "erlang" => Target::Unknown,
            Some(index) => Target::Function(FnId(first + index as u32)),
            None if exported("$handle_undefined_function", 2).is_some() => Target::Unknown,
            None => Target::Undefined(module, function),
        }
    }
}

/// What `M:F/A` names, where that is known without reading any module.
fn primitive(module: &str, function: &str, arity: usize) -> Option<Target> {
    match (module, function, arity) {
        ("erlang", "throw" | "exit", 1) | ("erlang", "error", 1..=3) | ("erlang", "halt", 0..=2) => Some(Target::Raise),
        ("erlang" | "proc_lib", "hibernate", 3) => Some(Target::Raise),
        ("ct", "fail", 1 | 2) | ("test_server", "fail", 0 | 1) | ("Elixir.ExUnit.Assertions", "flunk", _) => {
            Some(Target::Raise)
        }
        // A NIF replaces the body that calls it.
        ("erlang", "nif_error", 1 | 2) => Some(Target::Unknown),
        _ => builtins::find(module, function, arity).map(Target::Builtin),
    }
}
