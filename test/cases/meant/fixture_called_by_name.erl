%% A function is exported only so that a test can have it fail, and the test names it and the error.
%% inputs: [a]
-module(fixture_called_by_name).
-export([run/1, wrapper_test/0, broken/0]).

run(_) -> wrapper_test().

wrapper_test() -> {error, undef} = outcome(broken).

outcome(Name) -> try ?MODULE:Name() catch Class:Reason -> {Class, Reason} end.

broken() -> {ok, ?MODULE:no_such_function()}.
