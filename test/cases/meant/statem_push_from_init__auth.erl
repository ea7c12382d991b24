-module(statem_push_from_init__auth).
-export([actions/0, callback_mode/0, login/3]).

actions() -> [{push_callback_module, ?MODULE}].

callback_mode() -> state_functions.

login({call, From}, {login, Name}, nobody) -> {next_state, ready, {user, Name}, [pop_callback_module, {reply, From, ok}]}.
