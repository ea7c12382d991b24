%% The loop takes {From, {take, Count}}, and the interface leaves the count out.
%% inputs: [1]
-module(loop_request_lacks_an_element).
-export([run/1, take/1]).

run(N) -> take(binary_to_term(term_to_binary(spawn(fun() -> loop(N) end)))).

take(Pid) ->
    Pid ! {self(), take}, % warning[server_request]
%% fix:     Pid ! {self(), {take, 1}},
    receive {left, N} -> N after 200 -> error(timeout) end.

loop(N) ->
    receive
        {From, {take, Count}} -> From ! {left, N - Count}, loop(N - Count);
        stop -> ok
    end.
