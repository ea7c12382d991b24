%% gb_trees:update/3 is used for a key that the tree does not hold.
%% inputs: [1]
-module(tree_update_absent_key).
-export([run/1]).

run(Score) ->
    T0 = gb_trees:insert(alice, 0, gb_trees:empty()),
    T1 = gb_trees:update(bob, Score, T0), % error[function_clause]
%% fix:     T1 = gb_trees:enter(bob, Score, T0),
    gb_trees:to_list(T1).
