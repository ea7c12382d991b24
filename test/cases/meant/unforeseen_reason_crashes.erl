%% Only a missing block is provided for. Any other failure is left to crash.
%% inputs: [<<"1">>]
-module(unforeseen_reason_crashes).
-export([run/1, height/1]).

run(Text) ->
    case height(Text) of
        {ok, Height} -> Height;
        {error, not_found} -> 0
    end.

height(<<>>) -> {error, not_found};
height(Text) ->
    try {ok, binary_to_integer(Text)} catch Class:Reason -> {error, {Class, Reason}} end.
