%% A state function leaves the data out of next_state.
%% inputs: [push]
-module(state_function_result).
-behaviour(gen_statem).
-export([run/1, init/1, callback_mode/0, off/3]).

run(Event) ->
    {ok, Pid} = gen_statem:start(?MODULE, [], []),
    gen_statem:cast(Pid, Event),
    gen_statem:call(Pid, count).

callback_mode() -> state_functions.
init([]) -> {ok, off, 0}.

off({call, From}, count, N) -> {keep_state_and_data, [{reply, From, N}]};
off(cast, push, _N) -> {next_state, off}. % error[callback_result]
%% fix: off(cast, push, N) -> {next_state, off, N + 1}.
