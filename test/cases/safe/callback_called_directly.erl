%% A callback's odd result is for a direct caller, which takes it.
%% inputs: [x]
-module(callback_called_directly).
-behaviour(gen_server).
-export([run/1, init/1, handle_call/3, handle_cast/2]).

run(_) -> {peeked, _} = handle_cast(peek, 1).

init([]) -> {ok, 0}.
handle_call(_, _From, N) -> {reply, N, N}.
handle_cast(peek, N) -> {peeked, N};
handle_cast(_, N) -> {noreply, N}.
