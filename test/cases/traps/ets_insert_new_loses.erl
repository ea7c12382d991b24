%% The default row is never stored, because the key is already there.
%% inputs: [2]
-module(ets_insert_new_loses).
-export([run/1]).

run(N) when is_integer(N) ->
    T = ets:new(limits, []),
    ets:insert(T, {rate, {per, N, second}}),
    ensure(T, rate),
    ensure(T, burst),
    {per, Count, _} = ets:lookup_element(T, rate, 2),
    Count.

ensure(T, Key) -> ets:insert_new(T, {Key, {per, unlimited}}).
