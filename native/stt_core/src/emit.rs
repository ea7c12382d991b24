//! The stages of the analysis, written out for a reader.

use std::sync::Arc;

use stt_lang::Module;

use crate::carta;
use crate::pmrs::{self, Library, Program};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    /// Each function's rules.
    Pmrs,
    /// Each function's automaton, after each of its three steps.
    Carta,
    /// The final automaton, for Graphviz.
    Dot,
}

pub fn emit(stage: Stage, module: &Arc<Module>, library: &dyn Library) -> String {
    let mut program = Program::new(module, library);
    match stage {
        Stage::Pmrs => pmrs::show(&mut program),
        Stage::Carta => carta::show::text(&mut program),
        Stage::Dot => carta::show::dot(&mut program),
    }
}
