%% A default that ets:insert_new/2 offers does not replace the row that is there.
%% inputs: [a]
-module(insert_new_keeps_the_row).
-export([run/1]).

run(_) ->
    Table = ets:new(limits, []),
    ets:insert(Table, {limit, 1}),
    ets:insert_new(Table, {limit, "default"}),
    [{_, Limit}] = ets:lookup(Table, limit),
    Limit + 1.
