%% A queue is handed to a list function.
%% inputs: [a]
-module(queue_mapped_as_list).
-export([run/1]).

run(Job) -> pending(queue:in(Job, queue:new())). % error[case_clause]

pending(Queue) ->
    lists:map(fun(Job) -> {pending, Job} end, Queue).
%% fix:     lists:map(fun(Job) -> {pending, Job} end, queue:to_list(Queue)).
