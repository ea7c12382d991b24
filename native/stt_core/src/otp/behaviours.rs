//! OTP's behaviours: what each callback is given, and which results the behaviour's code takes in any release from 25 on.
//!
//! Parameters and results are written as in a `-callback`. A variable stands for any term, and names its [`Role`].

use crate::builtins::notation::{self, Definitions};
use crate::grammar::{Grammar, Ty};

/// What a parameter, or an element of a result, is to the behaviour.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    /// What one callback hands to the next. `gen_statem` and `gen_fsm` call it the data.
    State,
    StateName,
    /// The start argument, request, event or message that the callback is to handle.
    Message,
    /// `gen_statem`'s `{call, From}`, `cast`, `info` and so on.
    EventType,
    Reply,
}

pub struct Callback {
    pub behaviour: &'static str,
    /// None for the function that is named after the current state.
    pub name: Option<&'static str>,
    parameters: &'static str,
    pub results: &'static [Shape],
}

/// One form of result: most are an atom, a tuple with a tag, or `_`.
pub struct Shape(&'static str);

macro_rules! shapes {
    ($($text:literal),* $(,)?) => { &[$(Shape($text)),*] };
}

const DEFINITIONS: Definitions = &[
    ("timeout", "non_neg_integer() | infinity"),
    ("fsm_action", "timeout() | hibernate"),
    // The last two are from OTP 28.
    ("server_action", "fsm_action() | {continue, _} | {timeout | hibernate, _, _} | {timeout | hibernate, _, _, _}"),
    ("mode", "state_functions | handle_event_function"),
    ("timer", "timeout | state_timeout | {timeout, _}"),
    ("timer_action", "{timer(), cancel} | {timer(), timeout() | update, _} | {timer(), integer() | infinity, _, _}"),
    ("event_action", "postpone | {postpone, _} | {next_event, {call, _} | cast | info | internal | timer(), _}"),
    ("module_action", "{change_callback_module | push_callback_module, atom()} | pop_callback_module"),
    ("reply_action", "{reply, {_, _}, _}"),
    ("waiting_action", "fsm_action() | {hibernate, boolean()} | timer_action()"),
    ("action", "waiting_action() | event_action() | module_action() | reply_action()"),
    ("actions", "action() | [action()]"),
    ("replies", "reply_action() | [reply_action()]"),
    ("strategy", "one_for_one | one_for_all | rest_for_one | simple_one_for_one"),
    (
        "flags",
        "{strategy(), non_neg_integer(), pos_integer()} | #{strategy => strategy(), intensity => non_neg_integer(),
         period => pos_integer(), auto_shutdown => never | any_significant | all_significant}",
    ),
    ("start", "{atom(), atom(), [_]}"),
    ("restart", "permanent | transient | temporary"),
    ("shutdown", "timeout() | brutal_kill"),
    ("modules", "dynamic | [atom()]"),
    (
        "child",
        "{_, start(), restart(), shutdown(), worker | supervisor, modules()} | #{id := _, start := start(),
         restart => restart(), significant => boolean(), shutdown => shutdown(), type => worker | supervisor,
         modules => modules()}",
    ),
];

const SERVER_INIT: &[Shape] =
    shapes!["{ok, State}", "{ok, State, server_action()}", "{stop, _}", "{error, _}", "ignore"];
const SERVER_NOREPLY: &[Shape] = shapes!["{noreply, State}", "{noreply, State, server_action()}", "{stop, _, State}"];
const SERVER_REPLY: &[Shape] = shapes![
    "{reply, Reply, State}",
    "{reply, Reply, State, server_action()}",
    "{noreply, State}",
    "{noreply, State, server_action()}",
    "{stop, _, State}",
    "{stop, _, Reply, State}",
];
const STATEM_INIT: &[Shape] =
    shapes!["{ok, StateName, State}", "{ok, StateName, State, actions()}", "{stop, _}", "{error, _}", "ignore"];
const STATEM_EVENT: &[Shape] = shapes![
    "{next_state, StateName, State}",
    "{next_state, StateName, State, actions()}",
    "{keep_state, State}",
    "{keep_state, State, actions()}",
    "keep_state_and_data",
    "{keep_state_and_data, actions()}",
    "{repeat_state, State}",
    "{repeat_state, State, actions()}",
    "repeat_state_and_data",
    "{repeat_state_and_data, actions()}",
    "stop",
    "{stop, _}",
    "{stop, _, State}",
    "{stop_and_reply, _, replies()}",
    "{stop_and_reply, _, replies(), State}",
];
const FSM_INIT: &[Shape] =
    shapes!["{ok, StateName, State}", "{ok, StateName, State, fsm_action()}", "{stop, _}", "ignore"];
const FSM_NOREPLY: &[Shape] =
    shapes!["{next_state, StateName, State}", "{next_state, StateName, State, fsm_action()}", "{stop, _, State}"];
const FSM_REPLY: &[Shape] = shapes![
    "{reply, Reply, StateName, State}",
    "{reply, Reply, StateName, State, fsm_action()}",
    "{next_state, StateName, State}",
    "{next_state, StateName, State, fsm_action()}",
    "{stop, _, State}",
    "{stop, _, Reply, State}",
];
/// Any other result is no crash: it is handed to the caller of `add_handler/3`.
const EVENT_INIT: &[Shape] = shapes!["{ok, State}", "{ok, State, _}", "_"];
const EVENT_NOREPLY: &[Shape] =
    shapes!["{ok, State}", "{ok, State, _}", "remove_handler", "{swap_handler, _, State, _, _}"];
const EVENT_REPLY: &[Shape] = shapes![
    "{ok, Reply, State}",
    "{ok, Reply, State, _}",
    "{remove_handler, Reply}",
    "{swap_handler, Reply, _, State, _, _}",
];
const ANYTHING: &[Shape] = shapes!["_"];

/// The reasons with which the behaviours stop on any other result.
pub const BAD_RETURNS: [&str; 4] =
    ["bad_return_value", "bad_return", "bad_return_from_init", "bad_return_from_state_function"];

pub const CALLBACKS: &[Callback] = &[
    named("gen_server", "init", "Message", SERVER_INIT),
    named("gen_server", "handle_call", "Message, _, State", SERVER_REPLY),
    named("gen_server", "handle_cast", "Message, State", SERVER_NOREPLY),
    named("gen_server", "handle_info", "Message, State", SERVER_NOREPLY),
    named("gen_server", "handle_continue", "Message, State", SERVER_NOREPLY),
    named("gen_server", "terminate", "_, State", ANYTHING),
    named("gen_statem", "callback_mode", "", shapes!["mode()", "[mode() | state_enter]"]),
    named("gen_statem", "init", "Message", STATEM_INIT),
    named("gen_statem", "handle_event", "EventType, Message, StateName, State", STATEM_EVENT),
    of_state("gen_statem", "EventType, Message, State", STATEM_EVENT),
    named("gen_statem", "terminate", "_, StateName, State", ANYTHING),
    named("gen_fsm", "init", "Message", FSM_INIT),
    of_state("gen_fsm", "Message, State", FSM_NOREPLY),
    of_state("gen_fsm", "Message, _, State", FSM_REPLY),
    named("gen_fsm", "handle_event", "Message, StateName, State", FSM_NOREPLY),
    named("gen_fsm", "handle_sync_event", "Message, _, StateName, State", FSM_REPLY),
    named("gen_fsm", "handle_info", "Message, StateName, State", FSM_NOREPLY),
    named("gen_fsm", "terminate", "_, StateName, State", ANYTHING),
    named("gen_event", "init", "Message", EVENT_INIT),
    named("gen_event", "handle_event", "Message, State", EVENT_NOREPLY),
    named("gen_event", "handle_info", "Message, State", EVENT_NOREPLY),
    named("gen_event", "handle_call", "Message, State", EVENT_REPLY),
    named("gen_event", "terminate", "_, State", ANYTHING),
    named("supervisor", "init", "Message", shapes!["{ok, {flags(), [child()]}}", "ignore"]),
    named("application", "start", "_, Message", shapes!["{ok, pid()}", "{ok, pid(), State}", "{error, _}"]),
];

const fn named(
    behaviour: &'static str,
    name: &'static str,
    parameters: &'static str,
    results: &'static [Shape],
) -> Callback {
    Callback { behaviour, name: Some(name), parameters, results }
}

const fn of_state(behaviour: &'static str, parameters: &'static str, results: &'static [Shape]) -> Callback {
    Callback { behaviour, name: None, parameters, results }
}

/// The results with which `gen_server` goes on to `handle_continue/2`.
pub fn continuing(grammar: &mut Grammar) -> [Ty; 3] {
    [Shape("{ok, _, {continue, _}}"), Shape("{noreply, _, {continue, _}}"), Shape("{reply, _, _, {continue, _}}")]
        .map(|shape| shape.ty(grammar))
}

pub fn callbacks_of(behaviour: &str) -> impl Iterator<Item = &'static Callback> {
    CALLBACKS.iter().filter(move |callback| callback.behaviour == behaviour)
}

impl Role {
    /// Its place among words that commas separate, counted from 0.
    fn position(self, words: &str) -> Option<usize> {
        let variable = match self {
            Role::State => "State",
            Role::StateName => "StateName",
            Role::Message => "Message",
            Role::EventType => "EventType",
            Role::Reply => "Reply",
        };
        words.split(", ").position(|word| word == variable)
    }
}

impl Callback {
    pub fn arity(&self) -> u32 {
        self.parameters.split_terminator(", ").count() as u32
    }

    /// Counted from 0.
    pub fn parameter(&self, role: Role) -> Option<usize> {
        role.position(self.parameters)
    }

    /// Holds every result with which the behaviour goes on, or stops as it is asked to.
    pub fn accepted(&self, grammar: &mut Grammar) -> Ty {
        let shapes: Vec<Ty> = self.results.iter().map(|shape| shape.ty(grammar)).collect();
        grammar.union_all(shapes)
    }
}

impl Shape {
    pub fn ty(&self, grammar: &mut Grammar) -> Ty {
        grammar.well_known(self.0, |grammar| notation::read_with(grammar, self.0, DEFINITIONS))
    }

    /// Counted from 0, which is the tag. A result without a state or a state's name leaves it as it was.
    pub fn element(&self, role: Role) -> Option<usize> {
        role.position(self.0.strip_prefix('{')?.strip_suffix('}')?)
    }
}
