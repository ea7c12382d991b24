%% The pattern of binary:split/2 is a string, where a binary or a list of binaries is needed.
%% inputs: [<<"a,b">>]
-module(binary_split_by_string).
-export([run/1]).

run(Line) -> binary:split(Line, ",").
%% fix: run(Line) -> binary:split(Line, [<<",">>, <<";">>]).
