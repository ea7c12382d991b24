%% A sort with a fun keeps its elements, which are pairs.
%% inputs: [[1, 2]]
-module(sorted_pairs_taken_for_triples).
-export([run/1]).

run(Weights) ->
    [First | _] = lists:sort(fun(A, B) -> A >= B end, [{Weight, parcel} || Weight <- Weights]),
    {_, _, _} = First. % error[badmatch]
%% fix:     {_, _} = First.
