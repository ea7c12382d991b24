%% binary:split/2 gives a list, and the reader wants a pair.
%% inputs: [<<"a=1">>]
-module(split_gives_a_list).
-export([run/1]).

run(Param) -> pair(binary:split(Param, <<"=">>)). % error[function_clause]

pair({Key, Value}) ->
%% fix: pair([Key, Value]) ->
    #{string:lowercase(Key) => Value}.
