%% The record can hold three outcomes, and those that this module stores have only two.
%% inputs: [0, 1]
-module(stored_outcomes_are_fewer).
-export([run/1]).

run(Stored) ->
    case stored_outcomes_are_fewer__call:decode(Stored) of
        ok -> true;
        error -> false
    end.
