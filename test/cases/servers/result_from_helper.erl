%% A helper's result becomes handle_cast's, and one of its clauses replies.
%% inputs: [reset]
-module(result_from_helper).
-behaviour(gen_server).
-export([run/1, init/1, handle_call/3, handle_cast/2]).

run(Command) ->
    {ok, Pid} = gen_server:start(?MODULE, [], []),
    gen_server:cast(Pid, Command),
    gen_server:call(Pid, count).

init([]) -> {ok, 0}.
handle_call(count, _From, N) -> {reply, N, N}.
handle_cast(Command, N) -> perform(Command, N).

perform(bump, N) -> {noreply, N + 1};
perform(reset, _) -> {reply, ok, 0}. % error[callback_result]
%% fix: perform(reset, _) -> {noreply, 0}.
