%% The after arm of a receive hands an atom to a helper that appends strings.
%% inputs: [0]
-module(timeout_arm_formats_atom).
-export([run/1]).

run(Wait) ->
    receive
        {done, Job} -> status("done", Job)
    after Wait ->
        status(timeout, none) % error[badarg]
%% fix:         status("timeout", none)
    end.

status(Word, Job) -> Word ++ ": " ++ lists:flatten(io_lib:format("~p", [Job])).
