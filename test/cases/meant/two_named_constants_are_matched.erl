%% The crash is there to try a handler of crashes.
%% inputs: [calm]
-module(two_named_constants_are_matched).
-export([run/1]).

run(crash) ->
    One = 1,
    Two = 2,
    One = Two;
run(calm) ->
    ok.
