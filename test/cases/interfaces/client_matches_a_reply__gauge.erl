-module(client_matches_a_reply__gauge).
-behaviour(gen_server).
-export([range/1, init/1, handle_call/3, handle_cast/2]).

range(Pid) -> gen_server:call(Pid, range).

init(N) -> {ok, N}.
handle_call(range, _, N) -> {reply, {N - 1, N + 1}, N}.
handle_cast(_, N) -> {noreply, N}.
