%% A supervisor's init/1 does not pair the flags with the children.
%% inputs: [1]
-module(supervisor_init_flat).
-behaviour(supervisor).
-export([run/1, init/1]).

run(Intensity) ->
    {ok, Pid} = supervisor:start_link(?MODULE, Intensity),
    supervisor:which_children(Pid).

init(Intensity) ->
    Flags = #{strategy => one_for_one, intensity => Intensity},
    {ok, Flags, []}. % error[callback_result]
%% fix:     {ok, {Flags, []}}.
