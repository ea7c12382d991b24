%% callback_mode/0 names a mode that gen_statem does not have.
%% inputs: [a]
-module(statem_mode_misspelt).
-behaviour(gen_statem).
-export([run/1, init/1, callback_mode/0, idle/3]).

run(Request) ->
    {ok, Pid} = gen_statem:start(?MODULE, [], []),
    gen_statem:call(Pid, Request).

callback_mode() -> [state_function]. % error[callback_result]
%% fix: callback_mode() -> [state_functions].

init([]) -> {ok, idle, 0}.

idle({call, From}, _, Count) -> {keep_state_and_data, {reply, From, Count}}.
