-module(barcode_catch_arm_bare__reader).
-export([read/1]).

read(Code) when byte_size(Code) > 13 ->
    {error, too_long};
read(Code) ->
    try binary_to_integer(Code) of
        Number -> {ok, Number div 10}
    catch
        error:badarg -> not_digits % warning[rejected_value]
%% fix:         error:badarg -> {error, not_digits}
    end.
