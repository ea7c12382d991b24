%% A reason stands where gen_server takes a timeout.
%% inputs: [1]
-module(timeout_slot_holds_reason).
-behaviour(gen_server).
-export([run/1, init/1, handle_call/3, handle_cast/2]).

run(Count) ->
    {ok, Pid} = gen_server:start(?MODULE, Count, []),
    timer:sleep(20),
    gen_server:call(Pid, count).

init(Count) -> {ok, Count, normal}. % error[callback_result]
%% fix: init(Count) -> {ok, Count, hibernate}.
handle_call(count, _, Count) -> {reply, Count, Count, 5000}.
handle_cast(_, Count) -> {noreply, Count, infinity}.
