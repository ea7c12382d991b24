%% In a bag a second row does not replace the first.
%% inputs: [a]
-module(bag_keeps_the_older_row).
-export([run/1]).

run(_) ->
    Table = ets:new(notes, [bag]),
    ets:insert(Table, {job, 1}),
    ets:insert(Table, {job, "a remark"}),
    [{_, Number} | _] = ets:lookup(Table, job),
    Number + 1.
