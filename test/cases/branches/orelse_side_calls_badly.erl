%% The right side of orelse passes a name where a record is needed.
%% inputs: [guest]
-module(orelse_side_calls_badly).
-export([run/1]).

-record(acl, {public = false}).

run(Role) -> Role =:= admin orelse is_public(acl). % error[function_clause]
%% fix: run(Role) -> Role =:= admin orelse is_public(#acl{}).

is_public(#acl{public = Public}) -> Public.
