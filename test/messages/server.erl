-module(server).
-behaviour(gen_server).
-export([init/1, handle_call/3, handle_cast/2]).

init(_) -> {ok, 0}.

handle_call(get, _, Count) -> {reply, Count, Count};
handle_call(add, _, Count) -> {reply, Count + 1}.

handle_cast(keep, Count) -> {noreply, Count};
handle_cast(reset, _) -> reset().

reset() -> {ok, 0}.
