%% A probe called through erpc reports a degraded node in a triple, and the summary takes pairs.
%% inputs: [0, 1]
-module(cluster_health_erpc_shape).
-export([run/1]).

run(MaxProcesses) ->
    [{Node, colour(erpc:call(Node, cluster_health_erpc_shape__probe, check, [MaxProcesses]))} || Node <- [node()]].

colour({healthy, _Count}) -> green;
colour({degraded, _Count}) -> amber.
