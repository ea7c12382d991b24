%% An if has no arm for equal values.
%% inputs: [a]
-module(if_without_true_arm).
-export([run/1, trend/2]).

run(Name) -> {Name, trend(0, 0)}. % error[if_clause]

trend(Old, New) ->
    if New > Old -> rising;
       New < Old -> falling
%% fix:        true -> falling
    end.
