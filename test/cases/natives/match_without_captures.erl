%% With {capture, none}, re:run/3 gives a bare `match'.
%% inputs: ["a"]
-module(match_without_captures).
-export([run/1]).

run(Text) -> {match, _} = re:run(Text, "a", [{capture, none}]). % error[badmatch]
%% fix: run(Text) -> {match, _} = re:run(Text, "a", [{capture, first}]).
