%% The fold gathers its failures only for the report of the crash.
%% inputs: [[skip, socket]]
-module(match_refuses_list_of_errors).
-export([run/1]).

run([_ | _] = Hosts) ->
    {ok, Socket} = lists:foldl(fun connect/2, [], Hosts),
    Socket.

connect(_, {ok, Socket}) -> {ok, Socket};
connect(socket, _) -> {ok, socket};
connect(Host, Errors) -> [{Host, refused} | Errors].
