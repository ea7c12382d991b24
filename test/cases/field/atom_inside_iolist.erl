%% The method is an atom, in the middle of an iolist.
%% inputs: [<<"/a">>]
-module(atom_inside_iolist).
-export([run/1, request_line/2]).

run(Path) -> iolist_to_binary(request_line(get, Path)). % error[badarg]
%% fix: run(Path) -> iolist_to_binary(request_line(<<"GET">>, Path)).

request_line(Method, Path) ->
    [Method, $\s, Path, <<" HTTP/1.1">>, "\r\n"].
