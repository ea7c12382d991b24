%% The mirror of a grafted tree is never a leaf.
%% inputs: [leaf, {node, leaf, leaf}]
-module(mirror_keeps_node).
-export([run/1, mirror/1, graft/1]).

run(T) -> bare(mirror(graft(T))). % error[function_clause]

graft(T) -> {node, T, leaf}.
mirror(leaf) -> leaf;
mirror({node, L, R}) -> {node, mirror(R), mirror(L)}.

bare(leaf) -> true.
%% fix: bare({node, leaf, _}) -> true.
