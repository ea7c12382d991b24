%% The look-up gives a list for a list of names, and this caller has a single name.
%% inputs: [a]
-module(list_in_list_out).
-export([run/1, find/1]).

run(Name) ->
    {ok, Found} = find(Name),
    Found.

find(Names) when is_list(Names) -> [Found || Name <- Names, {ok, Found} <- [find(Name)]] ++ [done];
find(Name) -> {ok, {entry, Name}}.
