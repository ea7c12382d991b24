%% A child's start function gives a pid without `ok'.
%% inputs: [a]
-module(child_start_gives_bare_pid).
-behaviour(supervisor).
-export([run/1, init/1, start_link/0]).

run(Name) -> {ok, _} = supervisor:start_link(?MODULE, Name).

init(_) -> {ok, {#{}, [#{id => child, start => {?MODULE, start_link, []}}]}}. % error[callback_result]

start_link() -> spawn_link(timer, sleep, [infinity]).
%% fix: start_link() -> {ok, spawn_link(timer, sleep, [infinity])}.
