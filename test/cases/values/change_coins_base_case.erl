%% The clause for running out of coins gives the bare list, and the recursion takes it for a pair.
%% inputs: [7, 33]
-module(change_coins_base_case).
-export([run/1]).

run(Owed) ->
    {Coins, Short} = change(Owed, [20, 10, 5]),
    #{coins => Coins, short => Short}.

change(0, _Sizes) ->
    {[], 0};
change(_Owed, []) ->
    []; % warning[rejected_value]
%% fix:     {[], _Owed};
change(Owed, [Size | _] = Sizes) when Size =< Owed ->
    {Coins, Short} = change(Owed - Size, Sizes),
    {[Size | Coins], Short};
change(Owed, [_ | Smaller]) ->
    change(Owed, Smaller).
