%% One converter serves several types, and the wrong one is asked for.
%% inputs: [<<"7">>]
-module(coercion_picks_atom).
-export([run/1, cast/2]).

run(Raw) ->
    Name = cast(string, Raw),
    Age = cast(atom, Raw),
%% fix:     Age = cast(integer, Raw),
    {length(Name), Age + 1}. % error[badarith]

cast(string, B) -> binary_to_list(B);
cast(atom, B) -> binary_to_atom(B, utf8);
cast(integer, B) -> binary_to_integer(B).
