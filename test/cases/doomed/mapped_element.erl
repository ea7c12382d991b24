%% One clause of a mapped fun gives an element that the next pass rejects.
%% inputs: [[b], [a, b]]
-module(mapped_element).
-export([run/1]).

run(Keys) -> total(lists:map(fun weigh/1, Keys)).

weigh(a) -> {grams, 1};
weigh(b) -> {gram, 2}. % error[doomed_result]
%% fix: weigh(b) -> {grams, 2}.

total([]) -> 0;
total([{grams, N} | Rest]) -> N + total(Rest).
