%% start_child/2 is given a spec whose start function does not exist.
%% inputs: [1]
-module(child_spec_given_later).
-export([run/1, init/1, start_worker/1]).

run(N) ->
    {ok, Sup} = supervisor:start_link(?MODULE, []),
    {ok, _} = supervisor:start_child(Sup, #{id => N, start => {?MODULE, start_worker, []}}). % error[undef]
%% fix:     {ok, _} = supervisor:start_child(Sup, #{id => N, start => {?MODULE, start_worker, [N]}}).

init([]) -> {ok, {#{}, []}}.

start_worker(N) -> {ok, spawn_link(timer, sleep, [100 + N])}.
