%% A helper puts the key before it is read, so the case never gets undefined, though one clause is not used yet.
%% inputs: [1]
-module(dictionary_filled_by_helper).
-export([run/1]).

run(N) ->
    set_up(),
    case get(direction) of
        forward -> N + 1;
        backward -> N - 1
    end.

set_up() -> put(direction, forward), ok.
