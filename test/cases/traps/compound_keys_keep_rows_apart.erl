%% One table holds descriptions and counts, and the word `about' in the key tells them apart.
%% inputs: [hits]
-module(compound_keys_keep_rows_apart).
-export([run/1, count/2, unit/1]).

run(Name) ->
    ets:new(?MODULE, [named_table]),
    ets:insert(?MODULE, {{default, about, Name}, {Name, calls}}),
    count(Name, []),
    unit(Name).

count(Name, Labels) -> ets:insert(?MODULE, {{default, Name, Labels}, 0}).

unit(Name) ->
    [{_, {_, Unit}}] = ets:lookup(?MODULE, {default, about, Name}),
    Unit.
