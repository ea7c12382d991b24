%% A test sends a message of the wrong size, and waits for the server to fail on it.
%% inputs: [a]
-module(message_is_sent_to_crash).
-behaviour(gen_server).
-export([run/1, init/1, handle_info/2]).

run(_) ->
    {ok, {Pid, Monitor}} = gen_server:start_monitor(?MODULE, 0, []),
    Pid ! {tick, 1, 2},
    receive {'DOWN', Monitor, _, _, {function_clause, _}} -> ok end.

init(State) -> {ok, State}.

handle_info({tick, _}, State) -> {noreply, State}.
