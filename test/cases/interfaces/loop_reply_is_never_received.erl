%% The loop answers {level, N}, and the interface waits for {ok, N}.
%% inputs: [1]
-module(loop_reply_is_never_received).
-export([run/1, level/1]).

run(N) -> level(binary_to_term(term_to_binary(spawn(fun() -> loop(N) end)))).

level(Pid) ->
    Pid ! {level, self()},
    receive {ok, N} -> N after 200 -> error(timeout) end. % warning[server_reply]
%% fix:     receive {level, N} -> N after 200 -> error(timeout) end.

loop(N) ->
    receive
        {level, From} -> From ! {level, N}, loop(N);
        stop -> ok
    end.
