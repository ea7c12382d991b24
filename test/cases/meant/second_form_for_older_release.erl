%% The handler has the form of the call that an older library took.
%% inputs: [3]
-module(second_form_for_older_release).
-export([run/1]).

run(Count) ->
    try lists:seq(1, Count) catch _:_ -> lists:seq(1, [{upto, Count}]) end.
