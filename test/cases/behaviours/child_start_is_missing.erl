%% The last of several children names a start function with another arity.
%% inputs: [a]
-module(child_start_is_missing).
-behaviour(supervisor).
-export([run/1, init/1, start_link/1]).

run(Name) -> {ok, _} = supervisor:start_link(?MODULE, Name).

init(Name) ->
    Others = [child(Id, [Name]) || Id <- [first, second]],
    {ok, {#{}, Others ++ [child(last, [])]}}.
%% fix:     {ok, {#{}, Others ++ [child(last, [Name])]}}.

child(Id, Args) -> #{id => Id, start => {?MODULE, start_link, Args}}. % error[undef]

start_link(_Name) -> {ok, spawn_link(timer, sleep, [infinity])}.
