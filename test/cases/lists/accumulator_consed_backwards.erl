%% A fold conses the accumulator onto the element, and the result is measured.
%% inputs: [1]
-module(accumulator_consed_backwards).
-export([run/1]).

run(N) ->
    Seen = lists:foldl(fun(Id, Acc) -> [Acc | {id, Id}] end, [], [N, 2]),
%% fix:     Seen = lists:foldl(fun(Id, Acc) -> [{id, Id} | Acc] end, [], [N, 2]),
    report(Seen). % error[badarg]

report(Seen) -> #{total => length(Seen)}.
