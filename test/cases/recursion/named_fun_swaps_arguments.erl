%% A named fun recurs with its list and its map in the wrong order.
%% inputs: [[1], [1, 2]]
-module(named_fun_swaps_arguments).
-export([run/1]).

run(Ids) ->
    Mark = fun Loop([], Seen) -> Seen;
               Loop([Id | Rest], Seen) -> Loop(Seen#{Id => true}, Rest) % error[function_clause]
%% fix:                Loop([Id | Rest], Seen) -> Loop(Rest, Seen#{Id => true})
           end,
    Mark(Ids, #{}).
