%% The arm is there to raise: where it is taken, the other module's first clause is too.
%% inputs: [#{queue => mail}]
-module(other_module_raises_for_this_arm).
-export([run/1]).

run(Job) ->
    case prepare(Job) of
        {ready, #{done := true}} -> done;
        {ready, Ready} -> Ready
    end.

prepare(Job) ->
    case lists:member(undefined, maps:values(Job)) of
        true -> other_module_raises_for_this_arm__queues:need(Job);
        false -> {ready, Job}
    end.
