%% dict:find/2 answers ok or error, and the case expects gb_trees' words.
%% inputs: [k]
-module(dict_find_matched_as_value).
-export([run/1]).

run(Key) ->
    Routes = dict:store(Key, local, dict:new()),
    case dict:find(Key, Routes) of % error[case_clause]
        {value, Route} -> Route;
%% fix:         {ok, Route} -> Route;
        none -> unroutable
%% fix:         error -> unroutable
    end.
