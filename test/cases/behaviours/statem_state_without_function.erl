%% The next state's name is not that of its function.
%% inputs: [open]
-module(statem_state_without_function).
-behaviour(gen_statem).
-export([run/1, callback_mode/0, init/1, shut/3, opened/3]).

run(Event) ->
    {ok, Pid} = gen_statem:start(?MODULE, [], []),
    gen_statem:cast(Pid, Event),
    gen_statem:call(Pid, state).

callback_mode() -> state_functions.
init([]) -> {ok, shut, 0}.
shut(cast, open, Data) -> {next_state, open, Data}; % error[callback_result]
%% fix: shut(cast, open, Data) -> {next_state, opened, Data};
shut({call, From}, state, _) -> {keep_state_and_data, [{reply, From, shut}]}.
opened({call, From}, state, _) -> {keep_state_and_data, [{reply, From, opened}]}.
