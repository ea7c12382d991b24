%% maps:map/2 wraps each value, and the later sum takes them for numbers.
%% inputs: [3]
-module(mapped_values_are_pairs).
-export([run/1]).

run(N) ->
    Stock = maps:map(fun(_, Qty) -> {Qty, units} end, #{bolts => N, nuts => 4}),
    #{nuts := Nuts} = Stock,
%% fix:     #{nuts := {Nuts, _}} = Stock,
    Nuts + 1. % error[badarith]
