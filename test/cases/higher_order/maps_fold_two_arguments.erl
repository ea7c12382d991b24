%% The fun for maps:fold/3 is written as for a list of pairs.
%% inputs: [1]
-module(maps_fold_two_arguments).
-export([run/1]).

run(N) -> total(#{apples => N, pears => 2}).

total(Basket) ->
    Add = fun({_, Qty}, Sum) -> Sum + Qty end,
%% fix:     Add = fun(_, Qty, Sum) -> Sum + Qty end,
    maps:fold(Add, 0, Basket). % error[badarg]
