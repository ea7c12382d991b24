%% A guard wants the lower bound first.
%% inputs: [x]
-module(range_bounds_reversed).
-export([run/1, window/3]).

-define(OPENS, 9).
-define(CLOSES, 17).

run(Shop) -> window(Shop, ?CLOSES, ?OPENS). % error[function_clause]
%% fix: run(Shop) -> window(Shop, ?OPENS, ?CLOSES).

window(Shop, From, To) when From < To -> {Shop, To - From}.
