%% One clause of a mapfoldl fun returns a triple.
%% inputs: [[blank], [{text, a}, blank]]
-module(mapfold_clause_drops_count).
-export([run/1]).

run(Lines) ->
    {Numbered, _} = lists:mapfoldl(fun number/2, 1, Lines),
    Numbered.

number({text, T}, N) -> {{N, T}, N + 1};
number(blank, N) -> {N, blank, N}. % error[doomed_result]
%% fix: number(blank, N) -> {{N, blank}, N}.
