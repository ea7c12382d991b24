%% What one call accepted as a binary, the next wants as a list.
%% inputs: [{<<"a">>, 1}]
-module(guard_then_other_use).
-export([run/1]).

run({Name, Id}) ->
    Key = key(Name, Id),
    {Key, initial(Name)}. % error[function_clause]

key(Name, Id) -> <<Name/binary, Id:32>>.
initial([First | _]) -> First.
%% fix: initial(<<First, _/binary>>) -> First.
