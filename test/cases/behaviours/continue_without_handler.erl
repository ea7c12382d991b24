%% init/1 asks to continue, and the module has no handle_continue/2.
%% inputs: [a]
-module(continue_without_handler).
-behaviour(gen_server).
-export([run/1, init/1, handle_call/3, handle_cast/2]).

run(Request) ->
    {ok, Pid} = gen_server:start(?MODULE, [], []),
    gen_server:call(Pid, Request).

init([]) -> {ok, 0, {continue, load}}. % error[callback_result]
%% fix: init([]) -> {ok, 0}.

handle_call(_, _, Count) -> {reply, Count, Count}.

handle_cast(_, Count) -> {noreply, Count}.
