%% Another request is answered later, which says nothing of this one's reply.
%% inputs: [x]
-module(reply_beside_a_deferred_one).
-behaviour(gen_server).
-export([run/1, init/1, handle_call/3, handle_cast/2]).

run(_) ->
    {ok, Pid} = gen_server:start(?MODULE, [], []),
    {ok, N} = gen_server:call(Pid, count), % error[server_reply]
%% fix:     {count, N} = gen_server:call(Pid, count),
    N.

init([]) -> {ok, 0}.
handle_call(count, _, N) -> {reply, {count, N}, N};
handle_call(slow, From, N) -> spawn(fun() -> gen_server:reply(From, {ok, N}) end), {noreply, N}.
handle_cast(_, N) -> {noreply, N}.
