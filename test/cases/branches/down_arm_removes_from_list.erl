%% The arm for a dead worker treats the map of workers as a list.
%% inputs: [a]
-module(down_arm_removes_from_list).
-export([run/1]).

run(Job) ->
    {Pid, Ref} = spawn_monitor(fun() -> ok end),
    await(#{Ref => {Pid, Job}}).

await(Workers) when is_map(Workers) ->
    receive
        {result, Ref, _} -> maps:remove(Ref, Workers);
        {'DOWN', Ref, process, _, _} -> lists:keydelete(Ref, 1, Workers) % error[function_clause]
%% fix:         {'DOWN', Ref, process, _, _} -> maps:remove(Ref, Workers)
    end.
