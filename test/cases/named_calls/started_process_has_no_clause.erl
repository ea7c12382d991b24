%% proc_lib:start_link/3 passes a list where the new process takes a map.
%% inputs: [1]
-module(started_process_has_no_clause).
-export([run/1, enter/1]).

run(Count) -> {ok, _} = proc_lib:start_link(?MODULE, enter, [[{count, Count}]]). % error[function_clause]
%% fix: run(Count) -> {ok, _} = proc_lib:start_link(?MODULE, enter, [#{count => Count}]).

enter(#{count := Count}) -> proc_lib:init_ack({ok, Count}).
