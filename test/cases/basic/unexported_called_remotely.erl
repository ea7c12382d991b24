%% A local function is called through the module's name.
%% inputs: [1]
-module(unexported_called_remotely).
-export([run/1]).

run(N) when N > 100 -> clamp(N);
run(N) -> ?MODULE:clamp(N). % error[undef]
%% fix: run(N) -> clamp(N).

clamp(N) ->
    max(0, min(100, N)).
