%% string:to_integer/1 gives a pair, which is multiplied.
%% inputs: ["12"]
-module(to_integer_gives_rest).
-export([run/1]).

run(Text) -> millis(seconds(Text)). % error[badarith]

seconds(Text) -> string:to_integer(string:trim(Text)).
%% fix: seconds(Text) -> list_to_integer(string:trim(Text)).

millis(Seconds) -> Seconds * 1000.
