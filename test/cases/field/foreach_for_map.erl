%% lists:foreach/2 gives ok, and its result is taken for the list of results.
%% inputs: [[1, 2], []]
-module(foreach_for_map).
-export([run/1]).

run(Ids) ->
    Rows = lists:foreach(fun load/1, Ids),
%% fix:     Rows = lists:map(fun load/1, Ids),
    #{count => length(Rows), rows => Rows}. % error[badarg]

load(Id) -> put({row, Id}, loaded).
