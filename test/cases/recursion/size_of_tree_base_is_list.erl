%% The base case gives [], which every path adds to.
%% inputs: [nil, {nil, 1, nil}]
-module(size_of_tree_base_is_list).
-export([run/1, weight/1]).

run(Tree) -> 1 + weight(Tree). % error[badarith]

weight(nil) -> [];
%% fix: weight(nil) -> 0;
weight({L, _, R}) -> weight(L) + 1 + weight(R). % error[badarith]
