//! Which functions of a `gen_statem` handle its events.

use super::Evaluator;
use crate::grammar::FnId;

#[derive(Clone, Copy, PartialEq)]
pub enum CallbackMode {
    HandleEventFunction,
    StateFunctions,
}

impl Evaluator<'_> {
    /// The mode of the module that holds `beside`, if it is certain.
    pub fn callback_mode(&mut self, beside: FnId) -> Option<CallbackMode> {
        let function = self.program.find_exported(beside, "callback_mode", 0)?;
        let modes = self.call(function, &[]).values();
        let grammar = &mut self.program.grammar;
        let modes = grammar.fixed_list(modes).unwrap_or(vec![modes]);
        // Where several are listed, the last counts.
        let mut names = modes.iter().rev().map(|&mode| grammar.as_atom(mode).map(|mode| grammar.name(mode).as_str()));
        match names.find(|&name| name != Some("state_enter"))?? {
            "handle_event_function" => Some(CallbackMode::HandleEventFunction),
            "state_functions" => Some(CallbackMode::StateFunctions),
            _ => None,
        }
    }
}
