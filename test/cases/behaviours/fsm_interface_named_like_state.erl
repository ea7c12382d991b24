%% pause/2 belongs to the interface, and the state `pause' needs no function.
%% inputs: [1]
-module(fsm_interface_named_like_state).
-behaviour(gen_fsm).
-compile(nowarn_deprecated_function).
-export([run/1, pause/2, init/1, handle_event/3, handle_sync_event/4]).

run(Seconds) ->
    {ok, Pid} = gen_fsm:start(?MODULE, [], []),
    paused = pause(Pid, Seconds).

pause(Pid, Seconds) -> gen_fsm:send_all_state_event(Pid, {pause, Seconds}), paused.

init([]) -> {ok, idle, 0}.
handle_event({pause, Seconds}, _, _) -> {next_state, pause, Seconds}.
handle_sync_event(_, _, Name, Count) -> {reply, ok, Name, Count}.
