%% Scaling keeps the unit, and the sleeper takes only milliseconds.
%% inputs: [3]
-module(unit_tag_kept_by_scale).
-export([run/1, scale/2]).

run(N) -> pause(scale({seconds, N}, 2)). % error[function_clause]
%% fix: run(N) -> pause(scale({millis, N}, 2)).

scale({Unit, Value}, Factor) -> {Unit, Value * Factor}.

pause({millis, Ms}) -> timer:sleep(Ms).
