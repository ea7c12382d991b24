%% The digit loop gives the number with the rest, and the caller negates the pair.
%% inputs: ["12", "7x"]
-module(parser_returns_pair_always).
-export([run/1, digits/2]).

run(Text) -> -digits(Text, 0). % error[badarith]
%% fix: run(Text) -> -element(1, digits(Text, 0)).

digits([C | T], N) when C >= $0, C =< $9 ->
    digits(T, N * 10 + C - $0);
digits(Rest, N) -> {N, Rest}.
