%% The handler of a try gives the reason without the error wrapper that the till expects.
%% inputs: [<<"12x4">>, <<"tea">>]
-module(barcode_catch_arm_bare).
-export([run/1]).

run(Scanned) ->
    case barcode_catch_arm_bare__reader:read(Scanned) of
        {ok, Article} -> {ring_up, Article};
        {error, too_long} -> rescan;
        {error, not_digits} -> type_by_hand
    end.
