%% spawn_monitor/1 gives a pair, which is kept and used as a pid.
%% inputs: [1]
-module(spawn_monitor_taken_for_pid).
-export([run/1]).

-record(worker, {pid, job}).

run(Job) -> alive(launch(Job)). % error[badarg]

launch(Job) ->
    Pid = spawn_monitor(fun() -> Job end),
%% fix:     {Pid, _} = spawn_monitor(fun() -> Job end),
    #worker{pid = Pid, job = Job}.

alive(#worker{pid = Pid}) -> is_process_alive(Pid).
