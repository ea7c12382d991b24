-module(causes).
-export([swapped/1, negative/1, sorted/1, started/0, hidden/0, deep/1, removed/0]).

swapped(Item) -> queue:in(queue:new(), [Item]).

negative(List) -> lists:split(-1, List).

sorted(Pairs) -> lists:sort(fun({_, Rank}) -> Rank end, [{a, 1}, {b, 2} | Pairs]).

started() -> spawn(causes, sorted, []).

hidden() -> causes:inner(1).

deep(Other) -> outer(Other, {mode, fast}).
outer(_, {mode, Mode}) -> inner(Mode).
inner(slow) -> ok.

removed() -> erlang:get_stacktrace().
