%% The of section is outside the try's protection, and treats the integer as a binary.
%% inputs: [<<"12">>]
-module(try_of_arm_unprotected).
-export([run/1]).

run(Text) ->
    try binary_to_integer(Text) of
        N -> {ok, padded(N)} % error[badarg]
%% fix:         N -> {ok, padded(integer_to_binary(N))}
    catch
        error:badarg -> {error, not_a_number}
    end.

padded(Digits) -> <<"000", Digits/binary>>.
