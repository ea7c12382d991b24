%% The ranks alone decide which pair a sort puts first, whatever else the pairs hold.
%% inputs: [a]
-module(sorted_by_known_rank).
-export([run/1]).

run(Name) ->
    [{_, First} | _] = lists:sort([{2, 404}, {1, {named, Name}}]),
    label(First).

label({named, Name}) -> Name;
label(anonymous) -> none.
