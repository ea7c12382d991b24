%% gb_trees:lookup/2 answers {value, V} or none, and the code reads it like dict:find/2.
%% inputs: [44, 49, 999]
-module(tariff_gb_trees_result).
-export([run/1]).

run(CountryCode) ->
    cost(CountryCode, 3, tariffs()).

tariffs() ->
    lists:foldl(fun({Code, Cents}, Tree) -> gb_trees:enter(Code, Cents, Tree) end,
                gb_trees:empty(),
                [{1, 4}, {44, 7}, {49, 6}]).

cost(Code, Minutes, Tariffs) ->
    case gb_trees:lookup(Code, Tariffs) of % error[case_clause]
        {ok, Cents} -> Cents * Minutes;
%% fix:         {value, Cents} -> Cents * Minutes;
        error -> 25 * Minutes
%% fix:         none -> 25 * Minutes
    end.
