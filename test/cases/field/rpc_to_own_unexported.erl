%% The module asks other nodes for its own function, which it does not export.
%% inputs: [lamp, rope]
-module(rpc_to_own_unexported).
-export([run/1, total/2]).
%% fix: -export([run/1, total/2, on_hand/1]).

run(Item) ->
    on_hand(Item) + total(Item, [node() | nodes()]).

total(_, []) -> 0;
total(Item, [Depot | Depots]) ->
    rpc:call(Depot, ?MODULE, on_hand, [Item], 1000) + total(Item, Depots). % warning[undef]

on_hand(Item) -> persistent_term:get({stock, Item}, 0).
