%% The vendor's `canceled' is translated to our `cancelled' before our code sees it.
%% inputs: [1, 2]
-module(names_translated_spelling).
-export([run/1]).

run(Code) ->
    final(maps:get(vendor(Code), #{canceled => cancelled}, vendor(Code))).

vendor(1) -> canceled;
vendor(_) -> paid.

final(cancelled) -> refund;
final(paid) -> ship.
