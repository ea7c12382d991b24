%% A comprehension that must come out empty is an assertion.
%% inputs: [[{ok, 1}]]
-module(assert_none_match).
-export([run/1]).

run(Results) ->
    [] = [Bad || {bad, _} = Bad <- Results],
    Results.
