%% A gen_fsm state stops without its data, as only init/1 may.
%% inputs: [a]
-module(fsm_stop_lacks_data).
-behaviour(gen_fsm).
-compile(nowarn_deprecated_function).
-export([run/1, init/1, idle/3, handle_event/3, handle_sync_event/4]).

run(_) ->
    {ok, Pid} = gen_fsm:start(?MODULE, [], []),
    gen_fsm:sync_send_event(Pid, quit).

init([]) -> {ok, idle, 0}.
idle(count, _, Count) -> {reply, Count, idle, Count};
idle(quit, _, _) -> {stop, normal}. % error[callback_result]
%% fix: idle(quit, _, Count) -> {stop, normal, ok, Count}.
handle_event(_, Name, Count) -> {next_state, Name, Count, hibernate}.
handle_sync_event(_, _, Name, Count) -> {reply, ok, Name, Count}.
