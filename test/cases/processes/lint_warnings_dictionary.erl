%% One check notes its warning in the dictionary without a line, and the report takes pairs of line and reason.
%% inputs: [["a\tb"], ["ok", "\t"]]
-module(lint_warnings_dictionary).
-export([run/1]).

run(Lines) ->
    put(lint_warnings, []),
    lists:foreach(fun check/1, lists:enumerate(Lines)),
    [describe(W) || W <- lists:reverse(erase(lint_warnings))].

check({N, Line}) ->
    length(Line) > 80 andalso warn({N, too_long}),
    lists:member($\t, Line) andalso warn(has_tab). % error[rejected_value]
%% fix:     lists:member($\t, Line) andalso warn({N, has_tab}).

warn(Warning) -> put(lint_warnings, [Warning | get(lint_warnings)]).

describe({N, too_long}) -> {N, "line is too long"};
describe({N, has_tab}) -> {N, "line holds a tab"}.
