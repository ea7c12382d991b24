%% The base clause of a scanner gives one element too many, two tail calls below the match.
%% inputs: ["", "12"]
-module(through_tail_calls).
-export([run/1]).

run(Text) ->
    {Digits, Rest} = number(Text),
    {lists:reverse(Digits), Rest}.

number(Text) -> digits(Text, []).

digits([C | T], Acc) when C >= $0, C =< $9 -> digits(T, [C | Acc]);
digits([], Acc) -> {Acc, [], done}; % error[doomed_result]
%% fix: digits([], Acc) -> {Acc, []};
digits(Rest, Acc) -> {Acc, Rest}.
