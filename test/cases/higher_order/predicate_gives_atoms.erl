%% The predicate of lists:partition/2 answers yes or no.
%% inputs: [1]
-module(predicate_gives_atoms).
-export([run/1]).

run(Extra) ->
    Orders = [{order, 10}, {order, Extra}],
    lists:partition(fun large/1, Orders). % error[case_clause]
%% fix:     lists:partition(fun(O) -> large(O) =:= yes end, Orders).

large({order, N}) when N > 100 -> yes; % error[doomed_result]
large({order, _}) -> no.
