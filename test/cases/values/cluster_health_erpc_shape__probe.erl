-module(cluster_health_erpc_shape__probe).
-export([check/1]).

check(Max) ->
    case erlang:system_info(process_count) of
        Count when Count =< Max -> {healthy, Count};
        Count -> {degraded, Count, Max} % warning[rejected_value]
%% fix:         Count -> {degraded, Count}
    end.
