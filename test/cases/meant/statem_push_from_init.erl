%% The action that pushes the module is built by that module, and is given in init/1.
%% inputs: [x]
-module(statem_push_from_init).
-export([run/1]).
-behaviour(gen_statem).
-export([init/1, callback_mode/0]).
-export([ready/3]).

run(_) ->
    {ok, Pid} = gen_statem:start(?MODULE, [], []),
    ok = gen_statem:call(Pid, {login, ann}),
    ann = gen_statem:call(Pid, whoami),
    gen_statem:stop(Pid).

callback_mode() -> state_functions.

init([]) -> {ok, login, nobody, statem_push_from_init__auth:actions()}.

ready({call, From}, whoami, {user, Name}) -> {keep_state_and_data, [{reply, From, Name}]}.
