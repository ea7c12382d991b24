%% A variable already bound to one result is matched against another.
%% inputs: [a]
-module(bound_variable_reused).
-export([run/1]).

run(Key) ->
    Result = open(Key),
    Result = commit(Key), % error[badmatch]
%% fix:     _ = commit(Key),
    Result.

open(Key) -> {opened, Key}.
commit(Key) -> {committed, Key}.
