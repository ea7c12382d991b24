%% A key fun is given to lists:sort/2, which wants a comparison.
%% inputs: [1]
-module(comparator_takes_one).
-export([run/1, top/2]).

run(N) -> top(fun({_, Score}) -> Score end, [{ann, N}, {bob, 2}, {cy, 3}]). % error[badarity]

top(By, Players) ->
    Ranked = lists:sort(By, Players),
%% fix:     Ranked = lists:sort(fun(A, B) -> By(A) >= By(B) end, Players),
    lists:sublist(Ranked, 2).
