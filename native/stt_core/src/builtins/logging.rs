//! Logging and plain output. A message below the logger's level is not looked at, so no message is sure to be refused.

use super::kinds::*;
use super::notation::written;
use super::{Builtin, gives};
use crate::Code;

const LEVEL: Kind = written!("emergency | alert | critical | error | warning | notice | info | debug | all | none");

/// The models of functions that give `ok` for any arguments, each with its arities.
macro_rules! give_ok {
    ($($path:literal / $($arity:literal)*),* $(,)?) => { &[$($(gives($path, &[any as Kind; $arity], ok)),*),*] };
}

pub const MESSAGES: &[Builtin] = give_ok![
    "logger:emergency" / 1 2 3,
    "logger:alert" / 1 2 3,
    "logger:critical" / 1 2 3,
    "logger:error" / 1 2 3,
    "logger:warning" / 1 2 3,
    "logger:notice" / 1 2 3,
    "logger:info" / 1 2 3,
    "logger:debug" / 1 2 3,
    "logger:macro_log" / 3 4 5,
    "error_logger:format" / 2,
    "error_logger:error_msg" / 1 2,
    "error_logger:warning_msg" / 1 2,
    "error_logger:info_msg" / 1 2,
    "error_logger:error_report" / 1 2,
    "error_logger:warning_report" / 1 2,
    "error_logger:info_report" / 1 2,
    "io:put_chars" / 1 2,
    "io:nl" / 0 1,
    "io:write" / 1 2,
];

pub const MODELS: &[Builtin] = &[
    gives("logger:allow", &[LEVEL, atom], boolean).fails(Code::FunctionClause),
    gives("logger:log", &[LEVEL, any], ok).fails(Code::FunctionClause),
    gives("logger:log", &[LEVEL, any, any], ok).fails(Code::FunctionClause),
    gives("logger:log", &[LEVEL, any, any, any], ok).fails(Code::FunctionClause),
];

/// Where the function takes a format, which its arguments follow.
pub fn format_position(builtin: &Builtin) -> Option<usize> {
    match (builtin.module, builtin.name, builtin.arity) {
        ("error_logger", "format" | "error_msg" | "warning_msg" | "info_msg", _) => Some(0),
        ("logger", "macro_log", 4..) => Some(2),
        ("logger", "log", 3..) => Some(1),
        ("logger", "macro_log" | "log" | "allow", _) => None,
        ("logger", _, 2..) => Some(0),
        _ => None,
    }
}
