%% The module gives its name to a coordinator's start_link too, and is still a plain gen_server.
%% inputs: [x]
-module(server_named_to_another_start).
-behaviour(gen_server).
-export([run/1, init/1, handle_call/3, handle_cast/2]).

run(_) ->
    {ok, Pid} = gen_server:start(?MODULE, alone, []),
    gen_server:call(Pid, finish).

init(alone) -> {ok, none};
init(Group) -> group_coordinator:start_link(Group, ?MODULE, self()).

handle_call(finish, _, _State) -> {stop, normal}. % error[callback_result]
%% fix: handle_call(finish, _, State) -> {stop, normal, ok, State}.

handle_cast(_, State) -> {noreply, State}.
