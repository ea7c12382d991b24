%% A fun that a local helper applies gives, in one clause, what the helper cannot match.
%% inputs: [0]
-module(applied_by_helper).
-export([run/1]).

run(N) -> update(fun(0) -> zero; (M) -> {M, M - 1} end, N). % error[doomed_result]
%% fix: run(N) -> update(fun(0) -> {0, 0}; (M) -> {M, M - 1} end, N).

update(Fun, N) ->
    {Old, New} = Fun(N),
    Old + New.
