%% One handle_call clause replies without the state.
%% inputs: [peek]
-module(reply_tuple_lacks_state).
-behaviour(gen_server).
-export([run/1, init/1, handle_call/3, handle_cast/2]).

run(Request) ->
    {ok, Pid} = gen_server:start(?MODULE, 0, []),
    gen_server:call(Pid, Request).

init(N) -> {ok, N}.
handle_call(next, _, N) -> {reply, N, N + 1};
handle_call(peek, _, N) -> {reply, N}. % error[callback_result]
%% fix: handle_call(peek, _, N) -> {reply, N, N}.
handle_cast(_, N) -> {noreply, N}.
