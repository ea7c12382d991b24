%% A literal in hex is parsed as decimal.
%% inputs: [1]
-module(hex_text_as_decimal).
-export([run/1, colour/1]).

-define(ACCENT, "ff8800").

run(Alpha) -> {colour(?ACCENT), Alpha}. % error[badarg]

colour(Hex) -> list_to_integer(Hex).
%% fix: colour(Hex) -> list_to_integer(Hex, 16).
