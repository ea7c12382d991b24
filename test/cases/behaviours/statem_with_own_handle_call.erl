%% gen_server:call/2 reaches a gen_statem, whose handle_call/3 is only a helper.
%% inputs: [a]
-module(statem_with_own_handle_call).
-behaviour(gen_statem).
-export([run/1, callback_mode/0, init/1, handle_event/4, handle_call/3]).

run(_) ->
    {ok, Pid} = gen_statem:start(?MODULE, [], []),
    pong = gen_server:call(Pid, ping).

callback_mode() -> handle_event_function.
init([]) -> {ok, idle, 0}.
handle_event({call, From}, Request, _, Data) -> handle_call(From, Request, Data).
handle_call({_, _} = From, ping, Data) -> {keep_state, Data, [{reply, From, pong}]}.
