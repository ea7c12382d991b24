-module(sibling_starts_the_server__server).
-behaviour(gen_server).
-export([init/1, handle_call/3, handle_cast/2]).

init(N) -> {ok, N}.
handle_call(backlog, _, N) -> {reply, N, N}.
handle_cast(_, N) -> {noreply, N}.
