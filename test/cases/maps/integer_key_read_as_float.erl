%% Map keys match exactly, so 2.0 does not find 2.
%% inputs: [a]
-module(integer_key_read_as_float).
-export([run/1]).

run(Job) -> {Job, lane(2.0)}. % error[badkey]
%% fix: run(Job) -> {Job, lane(2)}.

lanes() -> #{1 => slow, 2 => normal, 3 => fast}.

lane(Priority) -> maps:get(Priority, lanes()).
