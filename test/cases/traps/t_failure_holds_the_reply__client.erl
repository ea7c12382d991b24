-module(t_failure_holds_the_reply__client).
-export([fetch/0]).

fetch() -> answer(request()).

request() ->
    case application:get_env(t_failure_holds_the_reply, reply) of
        {ok, Reply} -> {ok, Reply};
        undefined -> {error, no_route}
    end.

answer({ok, {200, Body}}) -> {ok, Body};
answer({ok, {429, _}}) -> {error, busy};
answer(Reply) -> {error, Reply}. % warning[rejected_value]
