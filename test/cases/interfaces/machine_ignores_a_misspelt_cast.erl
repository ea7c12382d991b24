%% Each state hands what it does not know to a catch-all, and so drops `unlok`.
%% inputs: [1]
-module(machine_ignores_a_misspelt_cast).
-behaviour(gen_statem).
-export([run/1, unlock/1, locked/3, open/3, init/1, callback_mode/0]).

run(N) ->
    {ok, Started} = gen_statem:start(?MODULE, N, []),
    Pid = binary_to_term(term_to_binary(Started)),
    unlock(Pid),
    open = gen_statem:call(Pid, phase).

unlock(Pid) -> gen_statem:cast(Pid, unlok). % warning[server_request]
%% fix: unlock(Pid) -> gen_statem:cast(Pid, unlock).

callback_mode() -> state_functions.
init(N) -> {ok, locked, N}.

locked(cast, unlock, N) -> {next_state, open, N};
locked(Type, Event, _) -> common(Type, Event, locked).

open(Type, Event, _) -> common(Type, Event, open).

common({call, From}, phase, Phase) -> {keep_state_and_data, {reply, From, Phase}};
common(_, _, _) -> keep_state_and_data.
