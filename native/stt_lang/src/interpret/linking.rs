//! Numbers the functions that a run meets: the module's own first, then those of other modules as they are called.

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Need, Stop};
use crate::syntax::{Function, Name};
use crate::{Module, ParseError};

pub(super) struct Linker<'m> {
    own: &'m Module,
    pub library: &'m dyn Fn(&str) -> Option<Arc<Module>>,
    /// The modules that are taken to exist nowhere.
    pub absent: Vec<Name>,
    modules: FxHashMap<Name, Option<Arc<Module>>>,
    numbers: FxHashMap<(Name, usize), usize>,
    functions: Vec<(Rc<Function>, Option<Arc<Module>>)>,
}

impl<'m> Linker<'m> {
    pub fn new(own: &'m Module) -> Result<Self, ParseError> {
        let functions = (0..own.signatures().len()).map(|index| Ok((Rc::new(own.function(index)?), None)));
        let functions = functions.collect::<Result<_, _>>()?;
        let (absent, modules, numbers) = Default::default();
        Ok(Linker { own, library: &|_| None, absent, modules, numbers, functions })
    }

    pub fn code(&self, number: usize) -> &Rc<Function> {
        &self.functions[number].0
    }

    pub fn is_own(&self, number: usize) -> bool {
        number < self.own.signatures().len()
    }

    pub fn module_of(&self, number: usize) -> &Module {
        self.functions[number].1.as_deref().unwrap_or(self.own)
    }

    /// A function of the module that holds the function `beside`, or else of the interpreter's own.
    pub fn local(&mut self, beside: Option<usize>, function: &str, arity: usize) -> Result<usize, Stop> {
        self.find(beside.and_then(|number| self.functions[number].1.clone()), function, arity)
    }

    pub fn remote(&mut self, module: &str, function: &str, arity: usize) -> Result<usize, Stop> {
        let library = if module == self.own.header().name { None } else { Some(self.load(module)?) };
        match self.find(library.clone(), function, arity) {
            Ok(number) if self.code(number).signature.exported => Ok(number),
            Err(Stop::Unmodelled) => Err(Stop::Unmodelled),
            _ if self.find(library, "$handle_undefined_function", 2).is_ok() => Err(Stop::Unmodelled),
            _ => Err(Stop::error("undef")),
        }
    }

    pub fn load(&mut self, module: &str) -> Result<Arc<Module>, Stop> {
        match self.modules.entry(module.into()).or_insert_with(|| (self.library)(module)) {
            Some(found) => Ok(Arc::clone(found)),
            None if self.absent.iter().any(|absent| absent == module) => Err(Stop::error("undef")),
            None => Err(Stop::Needs(Need::Module(module.into()))),
        }
    }

    fn find(&mut self, library: Option<Arc<Module>>, function: &str, arity: usize) -> Result<usize, Stop> {
        let found = library.as_deref().unwrap_or(self.own).find(function, arity as u32);
        let index = found.ok_or_else(|| Stop::error("undef"))?;
        let Some(module) = library else { return Ok(index) };
        let key = (module.header().name.clone(), index);
        if let Some(&number) = self.numbers.get(&key) {
            return Ok(number);
        }
        let parsed = module.function(index).map_err(|_| Stop::Unmodelled)?;
        self.functions.push((Rc::new(parsed), Some(module)));
        self.numbers.insert(key, self.functions.len() - 1);
        Ok(self.functions.len() - 1)
    }
}
