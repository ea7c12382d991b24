%% Runs a finding's reproducer on the BEAM, against a generated program that has no probes.
-module(stt_soundness_reproduce).

-export([fails_as_said/2]).

-define(LOOK_MS, 5).
%% Only a program that is being shrunk goes on for so many.
-define(LOOKS, 2000).
-define(LINES_PER_CHOICE, 20).

%% Whether the process that evaluates it, or one that it starts, ends as the finding says.
fails_as_said(#{reproducer := Calls} = Finding, Modules) ->
    stt_soundness_run:load_with_lines(Modules),
    Shell = stt_test_support:traced_shell(Calls),
    Receivers = [timer | stt_soundness_watch:receivers(Modules)],
    await(fun(Reason) -> is_as_said(Finding, Reason, Modules) end, [Shell], Receivers, {0, 0}).

%% One look may find each process waiting while a message passes between them, so it takes two to give up.
await(_, Started, _, {Looks, QuietLooks}) when Looks =:= ?LOOKS; QuietLooks =:= 2 ->
    stop(Started),
    false;
await(IsAsSaid, Started, Receivers, {Looks, QuietLooks}) ->
    Again = fun(Pids) -> await(IsAsSaid, Pids, Receivers, {Looks, 0}) end,
    receive
        {trace, _, spawn, Pid, _} -> Again([Pid | Started]);
        {trace, _, exit, Reason} -> case IsAsSaid(Reason) of true -> stop(Started), true; false -> Again(Started) end;
        Other when element(1, Other) =:= trace -> Again(Started)
    after ?LOOK_MS ->
        IsQuiet = lists:all(fun(Pid) -> stt_soundness_watch:is_quiet(Pid, Receivers) end, Started),
        delivered(),
        await(IsAsSaid, Started, Receivers, {Looks + 1, case IsQuiet of true -> QuietLooks + 1; false -> 0 end})
    end.

%% It leaves no process and no trace message for the next reproducer.
stop([]) ->
    ok;
stop(Pids) ->
    [receive {'DOWN', Monitor, _, _, _} -> ok end || Pid <- Pids, Monitor <- [monitor(process, Pid)], exit(Pid, kill)],
    delivered(),
    stop(spawned()).

delivered() ->
    Reference = erlang:trace_delivered(all),
    receive {trace_delivered, _, Reference} -> ok end.

spawned() ->
    receive
        {trace, _, spawn, Pid, _} -> [Pid | spawned()];
        Other when element(1, Other) =:= trace -> spawned()
    after 0 -> []
    end.

is_as_said(#{code := <<"callback_result">>}, Reason, _) ->
    lists:prefix("bad_return", atom_to_list(tag(Reason)));
is_as_said(#{code := <<"bad_format">>}, Reason, _) ->
    tag(Reason) =:= badarg;
is_as_said(#{code := Code, trace := Trace}, {Error, [_ | _] = Stack}, Modules) ->
    case lists:member(hd(string:split(Code, "_")), [<<"doomed">>, <<"server">>, <<"rejected">>]) of
        true -> is_at(lists:last(Trace), Stack, Modules);
        false -> atom_to_binary(tag(Error)) =:= Code
    end;
is_as_said(_, _, _) ->
    false.

%% The BEAM places a failed choice at its start, and stt at one of its patterns. Only a library's steps have a file.
is_at(#{file := File, line := Line}, Stack, _) when File =/= <<>> ->
    [{Module, Raised} | _] = [{Module, At} || {Module, _, _, Notes} <- Stack, {line, At} <- Notes],
    atom_to_binary(Module) =:= filename:basename(File, ".erl") andalso Raised =< Line
        andalso Line - Raised =< ?LINES_PER_CHOICE;
is_at(#{line := Line}, Stack, Modules) ->
    Names = [Name || [{attribute, _, module, Name} | _] <- Modules],
    Place = fun(At) -> case stt_soundness_choices:place(At, Modules) of {ok, Choice} -> Choice; none -> At end end,
    case [At || {Module, _, _, Notes} <- Stack, lists:member(Module, Names), {line, At} <- Notes] of
        [Raised | _] -> Place(Raised) =:= Place(Line);
        [] -> false
    end.

tag(Reason) when tuple_size(Reason) > 0 -> tag(element(1, Reason));
tag(Reason) when is_atom(Reason) -> Reason;
tag(_) -> none.
