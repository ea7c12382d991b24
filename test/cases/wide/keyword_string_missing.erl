%% A table of fifteen strings lacks the one asked for.
%% inputs: [1]
-module(keyword_string_missing).
-export([run/1, token/1]).

run(Line) -> {token("elsif"), Line}. % error[function_clause]
%% fix: run(Line) -> {token("elif"), Line}.

token("if") -> 1; token("elif") -> 2; token("else") -> 3; token("end") -> 4; token("for") -> 5;
token("in") -> 6; token("while") -> 7; token("do") -> 8; token("def") -> 9; token("return") -> 10;
token("and") -> 11; token("or") -> 12; token("not") -> 13; token("true") -> 14; token("false") -> 15.
