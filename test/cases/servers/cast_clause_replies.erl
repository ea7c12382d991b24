%% One handle_cast clause returns a reply.
%% inputs: [reset]
-module(cast_clause_replies).
-behaviour(gen_server).
-export([run/1, init/1, handle_call/3, handle_cast/2]).

run(Msg) ->
    {ok, Pid} = gen_server:start(?MODULE, [], []),
    gen_server:cast(Pid, Msg),
    gen_server:call(Pid, value).

init([]) -> {ok, 0}.
handle_call(value, _, N) -> {reply, N, N}.
handle_cast({add, K}, N) -> {noreply, N + K};
handle_cast(reset, _) -> {reply, ok, 0}. % error[callback_result]
%% fix: handle_cast(reset, _) -> {noreply, 0}.
