%% Another module starts this one as a supervisor and as a server, and init/1 has a clause for each.
%% inputs: [1]
-module(t_started_as_two_behaviours).
-export([run/1]).

run(_) ->
    {ok, _} = supervisor:start_link(t_started_as_two_behaviours__both, tree),
    {ok, _} = gen_server:start(t_started_as_two_behaviours__both, leaf, []).
