%% A map made from pairs has a string key, and a guard asks for a binary.
%% inputs: [u]
-module(from_list_key_spelt_otherwise).
-export([run/1]).

run(User) -> greet(maps:from_list([{"user", User}, {"lang", en}])). % error[function_clause]
%% fix: run(User) -> greet(maps:from_list([{<<"user">>, User}, {"lang", en}])).

greet(Params) when is_map_key(<<"user">>, Params) ->
    {hello, map_get(<<"user">>, Params)}.
