%% A metric with labels holds a map and one without them a number, and each is read by its own function.
%% inputs: [requests]
-module(each_key_has_its_kind).
-export([run/1, declare/2, count/2]).

run(Name) ->
    ets:new(?MODULE, [named_table]),
    declare(Name, [get]),
    count(Name, get).

declare(Name, []) -> ets:insert(?MODULE, {Name, 0});
declare(Name, [Label | _]) -> ets:insert(?MODULE, {Name, #{Label => 0}}).

count(Name, Label) ->
    [{_, Counts}] = ets:lookup(?MODULE, Name),
    maps:get(Label, Counts, 0).
