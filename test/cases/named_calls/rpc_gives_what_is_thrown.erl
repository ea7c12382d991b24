%% rpc:call/4 gives a thrown term as its result.
%% inputs: [[]]
-module(rpc_gives_what_is_thrown).
-export([run/1, first/1]).

run(Items) ->
    case rpc:call(node(), ?MODULE, first, [Items]) of
        {ok, Item} -> Item;
        Thrown -> atom_to_list(Thrown)
    end.

first([]) -> throw(empty);
first([Item | _]) -> {ok, Item}.
