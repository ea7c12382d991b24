%% A timing wrapper returns the time first, and the caller takes it for the result.
%% inputs: [[2, 1]]
-module(timing_result_order).
-export([run/1, timed/1]).

run(Items) ->
    {Sorted, _} = timed(fun() -> lists:sort(Items) end),
%% fix:     {_, Sorted} = timed(fun() -> lists:sort(Items) end),
    length(Sorted). % error[badarg]

timed(F) ->
    T0 = erlang:monotonic_time(),
    Result = F(),
    {erlang:monotonic_time() - T0, Result}.
