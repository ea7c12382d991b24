%% The code makes sure that a supervisor refuses a child that cannot start.
%% inputs: [1]
-module(t_bad_child_is_refused).
-export([run/1, init/1]).

run(N) ->
    {ok, Sup} = supervisor:start_link(?MODULE, []),
    {error, _} = supervisor:start_child(Sup, #{id => N, start => {?MODULE, absent, []}}).

init([]) -> {ok, {#{}, []}}.
