%% A gen_event handler clause returns noreply, and is removed for it.
%% inputs: [alarm]
-module(event_handler_returns_noreply).
-behaviour(gen_event).
-export([run/1, init/1, handle_event/2, handle_call/2]).

run(Event) ->
    {ok, Pid} = gen_event:start(),
    ok = gen_event:add_handler(Pid, ?MODULE, []),
    gen_event:sync_notify(Pid, Event),
    {count, _} = gen_event:call(Pid, ?MODULE, count).

init([]) -> {ok, 0}.
handle_event(alarm, N) -> {noreply, N + 1}; % error[callback_result]
%% fix: handle_event(alarm, N) -> {ok, N + 1};
handle_event(_, N) -> {ok, N}.
handle_call(count, N) -> {ok, {count, N}, N}.
