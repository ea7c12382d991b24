%% Another program, run to its end.
-module(stt_process).

-export([run/4, await/3]).

%% Folds over what it prints. The port's messages stay out of the caller's mailbox, even if that traps exits.
-spec run(file:filename(), [string()], fun((binary(), Acc) -> Acc), Acc) -> {Status :: non_neg_integer(), Acc}.
run(Program, Args, Fold, Acc) ->
    Port = open_port({spawn_executable, Program}, [{args, Args}, exit_status, stderr_to_stdout, binary, in]),
    await(Port, Fold, Acc).

%% The same for a port that was opened with `exit_status'.
-spec await(port(), fun((binary(), Acc) -> Acc), Acc) -> {Status :: non_neg_integer(), Acc}.
await(Port, Fold, Acc) ->
    Result = collect(Port, Fold, Acc),
    unlink(Port),
    receive {'EXIT', Port, _} -> Result after 0 -> Result end.

-spec collect(port(), fun((binary(), Acc) -> Acc), Acc) -> {non_neg_integer(), Acc}.
collect(Port, Fold, Acc) ->
    receive
        {Port, {data, Bytes}} -> collect(Port, Fold, Fold(Bytes, Acc));
        {Port, {exit_status, Status}} -> {Status, Acc}
    end.
