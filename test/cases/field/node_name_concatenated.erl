%% node/0 gives an atom, which is tokenised as a string.
%% inputs: [1]
-module(node_name_concatenated).
-export([run/1]).

run(Shard) -> {host(node()), Shard}. % error[function_clause]
%% fix: run(Shard) -> {host(atom_to_list(node())), Shard}.

host(Node) ->
    [_, Host] = string:tokens(Node, "@"),
    Host.
