%% The counters became a map, and one helper still uses dict.
%% inputs: [k]
-module(dict_given_a_map).
-export([run/1, count/2]).

-record(tally, {counts = #{}}).
%% fix: -record(tally, {counts = dict:new()}).

run(Key) -> count(Key, #tally{}). % error[badrecord]

count(Key, T = #tally{counts = Counts}) ->
    T#tally{counts = dict:update_counter(Key, 1, Counts)}.
