%% The match that rejects a clause's result is inside a try.
%% inputs: [pair, single]
-module(result_caught_by_caller).
-export([run/1]).

run(Kind) ->
    try {_, _} = shape(Kind)
    catch error:{badmatch, _} -> other
    end.

shape(pair) -> {1, 2};
shape(single) -> {1}.
