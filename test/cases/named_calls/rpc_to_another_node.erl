%% Another node may have a function that this one lacks.
%% inputs: ['nobody@nowhere']
-module(rpc_to_another_node).
-export([run/1]).

run(Node) -> rpc:call(Node, lists, newer_than_any_release, []).
