%% The handler hands the thrown pair to a helper that takes triples.
%% inputs: [-1]
-module(thrown_value_misread).
-export([run/1]).

run(Qty) ->
    try positive(Qty)
    catch throw:{invalid, _} = Why -> explain(Why) % error[function_clause]
    end.

positive(N) when N > 0 -> N;
positive(N) -> throw({invalid, N}).

explain({invalid, Field, Value}) -> {error, Field, Value}.
%% fix: explain({invalid, Value}) -> {error, Value}.
