//! What the analysis of one module gives back.

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct ModuleReport {
    /// The errors.
    pub findings: Vec<Finding>,
    #[serde(default)]
    pub warnings: Vec<Finding>,
    /// The crashes that may be meant, if they were asked for.
    #[serde(default)]
    pub possible: Vec<Finding>,
    /// For each of `possible`: the lower, the likelier it is a slip.
    #[serde(default)]
    pub ranks: Vec<u8>,
    #[serde(default)]
    pub blames: Vec<Blame>,
    /// Written functions: funs and comprehensions count with the function that holds them.
    pub functions: usize,
    pub given_up: Vec<GiveUp>,
    /// The functions that took most steps, costliest first.
    pub costliest: Vec<FunctionCost>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Finding {
    pub place: Place,
    pub code: Code,
    pub module: String,
    pub function: String,
    pub arity: u32,
    pub message: String,
    /// From where the value is built to where it is rejected.
    pub trace: Vec<Step>,
    /// One call or a few, as Erlang expressions, that show the failure.
    pub reproducer: Option<String>,
    /// What keeps a warning from being an error.
    #[serde(default)]
    pub note: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Place {
    pub file: String,
    pub line: u32,
    /// Counted in characters from 1; 0 when it is not known.
    pub column: u32,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Step {
    pub place: Place,
    pub message: String,
}

/// The finding at `place` rests on what a function of another module does.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Blame {
    pub place: Place,
    pub module: String,
    /// As `module:function/arity`.
    pub callee: String,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct GiveUp {
    pub function: String,
    pub arity: u32,
    pub cause: GiveUpCause,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, thiserror::Error)]
pub enum GiveUpCause {
    #[error("it takes more steps than its budget allows")]
    Budget,
    #[error("it holds a construct that stt does not understand")]
    Unsupported,
    #[error("it could not be read: {0}")]
    Unreadable(String),
    #[error("stt itself failed on it ({0}); please report this as a bug")]
    Panic(String),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct FunctionCost {
    pub function: String,
    pub arity: u32,
    pub steps: u64,
}

macro_rules! codes {
    ($($variant:ident = $name:literal,)*) => {
        /// The kind of a finding. The names are stable, and each has a page in `docs/codes`.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
        pub enum Code {
            $(#[serde(rename = $name)] $variant,)*
        }

        impl Code {
            pub const ALL: &[Code] = &[$(Code::$variant,)*];

            pub fn name(self) -> &'static str {
                match self {
                    $(Code::$variant => $name,)*
                }
            }
        }
    };
}

codes! {
    FunctionClause = "function_clause",
    CaseClause = "case_clause",
    Badmatch = "badmatch",
    IfClause = "if_clause",
    TryClause = "try_clause",
    ElseClause = "else_clause",
    Badarg = "badarg",
    Badarith = "badarith",
    Badkey = "badkey",
    Badmap = "badmap",
    Badrecord = "badrecord",
    Badfun = "badfun",
    Badarity = "badarity",
    BadGenerator = "bad_generator",
    BadFilter = "bad_filter",
    BadFormat = "bad_format",
    Undef = "undef",
    DoomedArm = "doomed_arm",
    DoomedResult = "doomed_result",
    ServerRequest = "server_request",
    ServerInit = "server_init",
    ServerReply = "server_reply",
    CallbackResult = "callback_result",
    RejectedValue = "rejected_value",
}
