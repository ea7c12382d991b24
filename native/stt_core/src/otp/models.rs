//! How OTP moves values about, written in the prototype language (`models.stt`) so that the flow grammar and the replay
//! read it like any other code. The built-ins' models say what a call gives; these say *which* value it gives.

use std::ops::Range;
use std::sync::{Arc, LazyLock};

use stt_lang::Module;

use super::servers::Departure;
use crate::grammar::{FnId, Sym, Ty};
use crate::pmrs::rules::Target;
use crate::pmrs::{Program, Topic};

static MODELS: LazyLock<Arc<Module>> = LazyLock::new(|| {
    Arc::new(Module::parse(include_str!("models.stt").into(), "models.stt").expect("the models are tested to parse"))
});

/// Libraries that hold and hand on their callers' values, and whose code is plain enough to follow.
const CONTAINERS: &[&str] = &["lists", "maps", "proplists", "queue", "orddict", "gb_trees"];

/// OTP's services. Values that go into them do not come back, or only through what the models say.
/// Elixir's `Enum` is among them, since it takes apart whatever kind of collection it is given.
const SERVICES: &[&str] = &[
    "Elixir.Enum",
    "application",
    "code",
    "erpc",
    "error_logger",
    "ets",
    "file",
    "filename",
    "gen",
    "gen_event",
    "gen_fsm",
    "gen_server",
    "gen_statem",
    "global",
    "io",
    "io_lib",
    "logger",
    "os",
    "proc_lib",
    "re",
    "rpc",
    "string",
    "supervisor",
    "sys",
    "timer",
    "unicode",
    "unicode_util",
];

/// The functions of `ets` and `application` that change no store. Any other without a model makes a run forget it.
const READERS: &[&str] = &[
    "first",
    "get_all_env",
    "get_application",
    "get_env",
    "get_key",
    "info",
    "last",
    "lookup_element",
    "match",
    "match_object",
    "member",
    "new",
    "next",
    "prev",
    "select",
    "select_count",
    "whereis",
    "which_applications",
];

/// Whether it is the project's own code, or a behaviour that the checked module implements. A service is not, even where OTP itself is checked.
pub fn is_project(program: &mut Program, module: Sym) -> bool {
    let name = program.grammar.name(module);
    let (own, is_service) = (program.own_module().header(), SERVICES.contains(&name.as_str()));
    *name == own.name || !is_service && (own.behaviours.contains(name) || program.is_in_project(module))
}

pub fn is_in_project(program: &mut Program, function: FnId) -> bool {
    program.is_own(function) || {
        let module = program.home_name(function);
        is_project(program, module)
    }
}

pub fn is_logger(module: &str) -> bool {
    ["logger", "error_logger", "io", "lager", "Elixir.Logger"].contains(&module)
}

pub fn is_container(module: &str) -> bool {
    CONTAINERS.contains(&module)
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Store {
    Table,
    Dictionary,
    /// `persistent_term`, and the environment of applications.
    Global,
}

impl Store {
    pub const ALL: [Store; 3] = [Store::Table, Store::Global, Store::Dictionary];
    /// Those that other processes can write.
    pub const SHARED: [Store; 2] = [Store::Table, Store::Global];
}

/// What the models cannot say in the language itself. They call these as functions of the module `'$model'`.
#[derive(Clone, Copy, PartialEq)]
pub enum Primitive {
    /// `(Place, Key)` gives what is stored there, or `?`.
    Read(Store),
    /// `(Place, Key, Value)`.
    Write(Store),
    /// `(Table)` gives its rows as a list.
    Rows,
    /// `(Table)`: the run goes on only if a key has at most one row there.
    NoBag,
    /// Anything in stores of this kind may have changed.
    Forget(Store),
    /// `(To, Message)`.
    Send,
    /// `(To, Message)`, which other messages may overtake.
    SendLater,
    /// Gives `{Message}` if one is known to wait, and else `none`.
    Receive,
    /// Messages on their way may never arrive.
    Cancel,
    /// `(Server, Event)`: the server's loop may run on this event.
    Serve,
    /// `(Module, Event)`: the same, for a server that is started with this callback module.
    Start,
    /// Gives what the evaluator knows of the modelled call's result.
    Evaluated,
    /// `(Fun)` gives a new process that will run it.
    Spawn,
    /// `(Name, Pid)`.
    Register,
    OwnPid,
    /// `(Map)` gives its pairs as a list.
    Entries,
    /// `(Tuple)` gives its elements as a list.
    Unpack,
    /// `(List)` gives the tuple of its elements.
    Pack,
    /// `(Value)`: it goes to a process that is not followed.
    Leave,
    /// The run goes on as if something had happened outside it.
    Suppose,
    /// Whatever a server's earlier life has left as its state. To the flow grammar this adds no value.
    Past,
}

impl Primitive {
    pub fn named(module: &str, name: &str) -> Option<Primitive> {
        (module == "$model").then_some(())?;
        let store = |name| match name {
            "table" => Store::Table,
            "dictionary" => Store::Dictionary,
            _ => Store::Global,
        };
        Some(match name.split_once('_').unwrap_or((name, "")) {
            ("read", kind) => Primitive::Read(store(kind)),
            ("write", kind) => Primitive::Write(store(kind)),
            ("forget", kind) => Primitive::Forget(store(kind)),
            ("rows", _) => Primitive::Rows,
            ("no", "bag") => Primitive::NoBag,
            ("send", "") => Primitive::Send,
            ("send", _) => Primitive::SendLater,
            ("receive", _) => Primitive::Receive,
            ("cancel", _) => Primitive::Cancel,
            ("serve", _) => Primitive::Serve,
            ("start", _) => Primitive::Start,
            ("evaluated", _) => Primitive::Evaluated,
            ("spawn", _) => Primitive::Spawn,
            ("register", _) => Primitive::Register,
            ("self", _) => Primitive::OwnPid,
            ("entries", _) => Primitive::Entries,
            ("unpack", _) => Primitive::Unpack,
            ("pack", _) => Primitive::Pack,
            ("leave", _) => Primitive::Leave,
            ("suppose", _) => Primitive::Suppose,
            ("past", _) => Primitive::Past,
            _ => return None,
        })
    }

    pub fn has_effects(self) -> bool {
        use Primitive::*;
        !matches!(self, OwnPid | Entries | Leave | Suppose | Past | Serve | Start | Evaluated | Unpack | Pack)
    }
}

/// The models' functions in one program.
pub struct Models(Range<u32>);

impl Models {
    pub fn new(program: &mut Program) -> Models {
        let first = program.adopt(&MODELS).0;
        Models(first..first + MODELS.signatures().len() as u32)
    }

    pub fn holds(&self, function: FnId) -> bool {
        self.0.contains(&function.0)
    }

    pub fn find(&self, module: &str, name: &str, arity: usize) -> Option<FnId> {
        let named = |name: &str| MODELS.find(&smol_str::format_smolstr!("{module}:{name}"), arity as u32);
        let may_write = matches!(module, "ets" | "application") && !READERS.contains(&name);
        let index = named(name).or_else(|| may_write.then(|| named("$other"))?)?;
        Some(FnId(self.0.start + index as u32))
    }

    /// Whether it is the model that calls a `gen_statem`'s state functions.
    pub fn runs_states(&self, function: FnId) -> bool {
        MODELS.find("Handle", 5).is_some_and(|index| function.0 == self.0.start + index as u32)
    }

    /// The loop of the one behaviour that runs this module, if there is a model of it.
    pub fn server_loop(&self, program: &mut Program, module: Ty) -> Option<FnId> {
        let (name, init) = (program.grammar.as_atom(module)?, program.grammar.symbol("init"));
        is_project(program, name).then_some(())?;
        let Target::Function(init) = program.resolve(name, init, 1) else { return None };
        // A module that replaces states may replace its own server's. What tests do says nothing of the product.
        if program.related(Topic::StateReplacers, "").iter().any(|replacer| replacer == program.grammar.name(name)) {
            return None;
        }
        let departures = super::servers::departures(program, init);
        let is_elsewhere = |departure| {
            matches!(departure, &Departure::EntersOtherLoop | Departure::ReceivesRequests | Departure::ChangesCallbacks)
        };
        (!departures.iter().any(is_elsewhere)).then_some(())?;
        let behaviours = program.behaviours(init);
        let mut loops = behaviours.iter().filter_map(|behaviour| self.find(behaviour, "$loop", 2));
        loops.next().filter(|_| loops.next().is_none())
    }
}
