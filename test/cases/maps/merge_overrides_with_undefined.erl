%% The merge's order lets a placeholder override the real value.
%% inputs: [1]
-module(merge_overrides_with_undefined).
-export([run/1]).

run(N) ->
    Opts = maps:merge(#{retries => 3}, blank()),
%% fix:     Opts = maps:merge(blank(), #{retries => 3}),
    N + maps:get(retries, Opts). % error[badarith]

blank() -> #{retries => undefined, label => undefined}.
