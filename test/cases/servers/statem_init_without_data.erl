%% A gen_statem's init/1 gives a gen_server's pair.
%% inputs: [1]
-module(statem_init_without_data).
-behaviour(gen_statem).
-export([run/1, init/1, callback_mode/0, idle/3]).

run(Code) ->
    {ok, Pid} = gen_statem:start(?MODULE, Code, []),
    gen_statem:call(Pid, code).

callback_mode() -> state_functions.
init(Code) -> {ok, #{code => Code}}. % error[callback_result]
%% fix: init(Code) -> {ok, idle, #{code => Code}}.

idle({call, From}, code, #{code := Code}) -> {keep_state_and_data, {reply, From, Code}}.
