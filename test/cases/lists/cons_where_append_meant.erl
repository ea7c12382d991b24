%% A list of headers is consed on as one header.
%% inputs: [1]
-module(cons_where_append_meant).
-export([run/1]).

run(Len) -> names([defaults() | [{length, Len}]]). % error[function_clause]
%% fix: run(Len) -> names(defaults() ++ [{length, Len}]).

defaults() -> [{server, "stub"}, {accept, "*/*"}].

names(Headers) -> lists:map(fun({Name, _}) -> Name end, Headers).
