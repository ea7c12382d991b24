%% The caller throws on a clause's result, which is no failure.
%% inputs: [pair]
-module(result_rejected_on_purpose).
-export([run/1]).

run(Kind) ->
    case shape(Kind) of
        {A, B} -> A + B;
        Other -> throw({unexpected, Other})
    end.

shape(pair) -> {1, 2};
shape(single) -> {1}.
