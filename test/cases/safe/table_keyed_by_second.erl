%% The key is the second element, so the row that starts with it is not the one that is found.
%% inputs: [a]
-module(table_keyed_by_second).
-export([run/1]).

run(_) ->
    Table = ets:new(links, [{keypos, 2}]),
    ets:insert(Table, [{home, shop, closed}, {work, home, 3}]),
    [{_, _, Km}] = ets:lookup(Table, home),
    Km + 1.
