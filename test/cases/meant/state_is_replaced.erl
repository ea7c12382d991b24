%% The first state is a placeholder, which the starter replaces before any request.
%% inputs: [a]
-module(state_is_replaced).
-behaviour(gen_server).
-export([run/1, init/1, handle_call/3]).

run(_) ->
    {ok, Pid} = gen_server:start(?MODULE, 0, []),
    sys:replace_state(Pid, fun(_) -> #{count => 1} end),
    gen_server:call(Pid, count).

init(_) -> {ok, []}.

handle_call(count, _, State) -> {reply, maps:get(count, State), State}.
