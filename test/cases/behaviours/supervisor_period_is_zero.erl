%% A supervisor's period must be positive.
%% inputs: [a]
-module(supervisor_period_is_zero).
-behaviour(supervisor).
-export([run/1, init/1]).

run(Name) -> {ok, _} = supervisor:start_link(?MODULE, Name).

init(_) -> {ok, {#{intensity => 0, period => 0}, []}}. % error[callback_result]
%% fix: init(_) -> {ok, {#{intensity => 0, period => 1}, []}}.
