//! Numbers the functions that a run meets: the module's own first, then those of other modules as they are called.

use std::collections::HashMap;
use std::rc::Rc;
use std::sync::Arc;

use super::Stop;
use crate::syntax::{Function, Name};
use crate::{Module, ParseError};

pub(super) struct Linker<'m> {
    own: &'m Module,
    pub library: &'m dyn Fn(&str) -> Option<Arc<Module>>,
    modules: HashMap<Name, Option<Arc<Module>>>,
    numbers: HashMap<(Name, usize), usize>,
    functions: Vec<(Rc<Function>, Option<Arc<Module>>)>,
}

impl<'m> Linker<'m> {
    pub fn new(own: &'m Module) -> Result<Self, ParseError> {
        let functions = (0..own.signatures().len()).map(|index| Ok((Rc::new(own.function(index)?), None)));
        let functions = functions.collect::<Result<_, _>>()?;
        Ok(Linker { own, library: &|_| None, modules: HashMap::new(), numbers: HashMap::new(), functions })
    }

    /// A function, and its module unless that is the interpreter's own.
    pub fn code(&self, number: usize) -> (Rc<Function>, Option<Arc<Module>>) {
        self.functions[number].clone()
    }

    pub fn local(&mut self, library: Option<&Arc<Module>>, function: &str, arity: usize) -> Result<usize, Stop> {
        let found = library.map_or(self.own, |module| module).find(function, arity as u32);
        let index = found.ok_or_else(|| Stop::error("undef"))?;
        let Some(module) = library else { return Ok(index) };
        let key = (module.header().name.clone(), index);
        if let Some(&number) = self.numbers.get(&key) {
            return Ok(number);
        }
        let parsed = module.function(index).map_err(|_| Stop::Unmodelled)?;
        self.functions.push((Rc::new(parsed), Some(Arc::clone(module))));
        self.numbers.insert(key, self.functions.len() - 1);
        Ok(self.functions.len() - 1)
    }

    pub fn remote(&mut self, module: &str, function: &str, arity: usize) -> Result<usize, Stop> {
        let library = if module == self.own.header().name {
            None
        } else {
            let found = self.modules.entry(module.into()).or_insert_with(|| (self.library)(module));
            Some(found.clone().ok_or(Stop::Unmodelled)?)
        };
        let number = self.local(library.as_ref(), function, arity)?;
        if self.functions[number].0.signature.exported { Ok(number) } else { Err(Stop::error("undef")) }
    }
}
