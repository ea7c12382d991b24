%% The `after' makes the body's call again, with a wrong argument. It is no fallback, since it always runs.
%% inputs: [3]
-module(after_repeats_call_wrongly).
-export([run/1]).

run(Count) ->
    try lists:seq(1, Count)
    after lists:seq(1, none) % error[function_clause]
%% fix:     after lists:seq(1, 0)
    end.
