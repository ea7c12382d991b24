%% The set and the element are swapped in sets:add_element/2.
%% inputs: [1]
-module(sets_element_order).
-export([run/1, subscribe/2]).

run(Id) -> sets:size(subscribe({topic, Id}, sets:new())). % error[function_clause]

subscribe(Topic, Topics) ->
    sets:add_element(Topics, Topic).
%% fix:     sets:add_element(Topic, Topics).
