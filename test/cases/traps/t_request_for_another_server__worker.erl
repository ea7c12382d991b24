-module(t_request_for_another_server__worker).
-behaviour(gen_server).
-export([init/1, handle_call/3, handle_cast/2]).

init(N) -> {ok, N}.
handle_call({siphon, _When}, _, N) -> {reply, N, 0}.
handle_cast(_, N) -> {noreply, N}.
