%% handle_call/3 answers with reply/2 first, so the caller never sees the reply in its result.
%% inputs: [x]
-module(reply_sent_before_result).
-behaviour(gen_server).
-export([run/1, init/1, handle_call/3, handle_cast/2]).
run(_) ->
    {ok, Pid} = gen_server:start(?MODULE, [], []),
    {early, 1} = gen_server:call(Pid, ask).
init([]) -> {ok, none}.
handle_call(ask, From, S) -> gen_server:reply(From, {early, 1}), {reply, late, S}.
handle_cast(_, S) -> {noreply, S}.
