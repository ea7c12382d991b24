%% The keys are taken from the same dictionary, so the clause for a missing one never runs.
%% inputs: [[], [{a, 1}], [{a, 0}, {b, 0}]]
-module(t_keys_just_listed).
-export([run/1]).

run(Pairs) ->
    Stock = dict:from_list(Pairs),
    case sold_out(dict:fetch_keys(Stock), Stock) of
        true -> closed;
        false -> open
    end.

-spec sold_out(list(), dict:dict()) -> boolean().
sold_out([], _) -> true;
sold_out([Item | Items], Stock) ->
    case dict:find(Item, Stock) of
        {ok, 0} -> sold_out(Items, Stock);
        {ok, _} -> false;
        error -> {error, no_such_item} % warning[rejected_value]
    end.
