%% The request is for a worker, whose module has a clause for it. The one here only looks like it.
%% inputs: [1]
-module(t_request_for_another_server).
-behaviour(gen_server).
-export([run/1, drain/1, init/1, handle_call/3, handle_cast/2]).

run(N) ->
    {ok, Pid} = gen_server:start(t_request_for_another_server__worker, N, []),
    drain(binary_to_term(term_to_binary(Pid))).

drain(Worker) -> gen_server:call(Worker, {siphon, now}).

init(N) -> {ok, N}.
handle_call({siphon, _Worker, _When}, _, N) -> {reply, ok, N}.
handle_cast(_, N) -> {noreply, N}.
