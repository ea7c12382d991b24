%% A cache miss calls the default, which is a value and no fun.
%% inputs: [k]
-module(lazy_default_not_a_thunk).
-export([run/1, fetch/3]).

run(Key) -> fetch(Key, #{}, load(Key)). % error[badfun]
%% fix: run(Key) -> fetch(Key, #{}, fun() -> load(Key) end).

fetch(Key, Cache, Compute) ->
    case Cache of
        #{Key := Value} -> Value;
        _ -> Compute()
    end.

load(Key) -> {row, Key}.
