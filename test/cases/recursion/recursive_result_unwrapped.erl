%% The recursive call's ok wrapper is forgotten, and the pair is added to.
%% inputs: [[a], [a, b]]
-module(recursive_result_unwrapped).
-export([run/1]).

run(Files) -> count(Files).

count([]) -> {ok, 0};
count([_ | Rest]) ->
    N = count(Rest),
%% fix:     {ok, N} = count(Rest),
    {ok, N + 1}. % error[badarith]
