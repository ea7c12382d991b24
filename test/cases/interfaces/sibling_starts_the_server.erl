%% The interface is in one module and the callbacks in another, which has no clause for `depth`.
%% inputs: [1]
-module(sibling_starts_the_server).
-export([run/1, start/1, depth/1]).

run(N) ->
    {ok, Pid} = start(N),
    depth(binary_to_term(term_to_binary(Pid))).

start(N) -> gen_server:start(sibling_starts_the_server__server, N, []).

depth(Pid) -> gen_server:call(Pid, depth). % warning[server_request]
%% fix: depth(Pid) -> gen_server:call(Pid, backlog).
