//! All that one module's analysis can learn of the rest of the project.

use std::any::Any;
use std::sync::Arc;

use stt_lang::Module;

pub type Fact = Arc<dyn Any + Send + Sync>;

pub trait Library: Sync {
    /// Another module's code. None if it is not found or cannot be read. It may block while the module is translated.
    fn module(&self, name: &str) -> Option<Arc<Module>>;

    /// The names of the modules that the checked code lists under the topic and the name, sorted.
    ///
    /// A library that keeps no such directory may still answer `local/NAME` and `global/NAME` with an empty module
    /// that is named after that server's callback module.
    fn related(&self, topic: Topic, name: &str) -> Vec<String> {
        let scope = match topic {
            Topic::LocalServer => "local",
            Topic::GlobalServer => "global",
            _ => return Vec::new(),
        };
        self.module(&format!("{scope}/{name}")).iter().map(|module| module.header().name.to_string()).collect()
    }

    /// A fact about a module that `find` draws from the library it is given and from nothing else, and without asking
    /// for another fact. So one search serves all the modules of a run. None if the library keeps no facts.
    fn fact(&self, _question: &'static str, _module: &str, _find: &dyn Fn(&dyn Library) -> Fact) -> Option<Fact> {
        None
    }
}

macro_rules! topics {
    ($($(#[$doc:meta])* $variant:ident = $name:literal,)*) => {
        /// A question to [`Library::related`]. The empty name stands for one that the code does not spell out, and is
        /// given where a topic needs none.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum Topic {
            $($(#[$doc])* $variant,)*
        }

        impl Topic {
            /// Its name in `stt_directory`.
            pub fn name(self) -> &'static str {
                match self {
                    $(Topic::$variant => $name,)*
                }
            }
        }
    };
}

topics! {
    /// The named module, if it is among those that the run was given.
    Checked = "checked",
    /// The named module, if it holds nothing but tests and their helpers.
    Tests = "tests",
    /// Those that declare the named behaviour.
    Implementers = "implementers",
    /// The behaviours as whose callback module the named one is started.
    StartedAs = "started_as",
    /// Those, tests aside, that export the callbacks of a `gen_server` or a `gen_statem`.
    Servers = "servers",
    /// Those that register the local name, by `register/2` or by a start with `{local, Name}`.
    Registrars = "registrars",
    /// Those that write to the named table, persistent term or application environment.
    Writers = "writers",
    /// Those that call `ets:new/2` with this name.
    TableMakers = "table_makers",
    /// Those that call `sys:replace_state`.
    StateReplacers = "state_replacers",
    /// The callback module of each `gen_server` with the local name, and the empty name for any other process.
    LocalServer = "local_server",
    GlobalServer = "global_server",
    /// Those, tests aside, that call or spawn the named module's `init` themselves.
    InitUsers = "init_users",
    /// Those that the named module's tests mock.
    Mocked = "mocked",
    /// The mock libraries and test helpers that the named module calls.
    MockSources = "mock_sources",
    /// All whose code is not what will run: they are loaded anew at run time, or the user says so.
    Replaced = "replaced",
    /// Those that load other code for the named module.
    Replacers = "replacers",
    /// Those that call a function of the project, which is named as `module:function`, or make a fun of it.
    Callers = "callers",
    /// Those that call the named module, if it exists nowhere.
    MissingCallers = "missing_callers",
    /// Those that call the named module, if no dependency can supply it and it does not look like an optional one.
    Absent = "absent",
    /// Every module that the library has.
    ModuleNames = "module_names",
}
