%% start_child/2 adds the argument that a simple_one_for_one template lacks.
%% inputs: [a]
-module(child_gets_arguments_later).
-behaviour(supervisor).
-export([run/1, init/1, start_link/1]).

run(Name) ->
    {ok, Supervisor} = supervisor:start_link(?MODULE, []),
    {ok, _} = supervisor:start_child(Supervisor, [Name]).

init([]) -> {ok, {{simple_one_for_one, 1, 5}, [#{id => child, start => {?MODULE, start_link, []}}]}}.

start_link(_Name) -> {ok, spawn_link(timer, sleep, [infinity])}.
