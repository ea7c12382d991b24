%% The one child of a simple_one_for_one takes two arguments, and start_child/2 gives it one.
%% inputs: [1]
-module(dynamic_child_gets_too_few).
-export([run/1, init/1, start_worker/2]).

run(N) ->
    supervisor:start_link({local, ?MODULE}, ?MODULE, []),
    {ok, _} = supervisor:start_child(?MODULE, [N]). % error[undef]
%% fix:     {ok, _} = supervisor:start_child(?MODULE, [N, 100]).

init([]) -> {ok, {#{strategy => simple_one_for_one}, [#{id => worker, start => {?MODULE, start_worker, []}}]}}.

start_worker(N, Time) -> {ok, spawn_link(timer, sleep, [Time + N])}.
