%% A child's type and shutdown have changed places.
%% inputs: [a]
-module(child_fields_swapped).
-behaviour(supervisor).
-export([run/1, init/1, start_link/1]).

run(Name) -> {ok, _} = supervisor:start_link(?MODULE, Name).

init(Name) ->
    Start = {?MODULE, start_link, [Name]},
    {ok, {{one_for_one, 1, 5}, [{child, Start, permanent, worker, 5000, [?MODULE]}]}}. % error[callback_result]
%% fix:     {ok, {{one_for_one, 1, 5}, [{child, Start, permanent, 5000, worker, [?MODULE]}]}}.

start_link(_Name) -> {ok, spawn_link(timer, sleep, [infinity])}.
