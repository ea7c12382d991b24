%% Holds the models of OTP against the BEAM. A random program is run, and then rewritten to accept exactly what it saw.
%% That program is correct, so an error or a warning in it rests on a model that rules out what really happens.
%% Its twin accepts other values of the same shapes, and the findings there show that the models were consulted.
-module(stt_models).

-export([subjects/0, check/2, source/1]).

-define(BATCH, 250).

subjects() -> stt_models_stores:subjects() ++ stt_models_servers:subjects().

%% For each program that saw something: its `seed', `subject' and `modules', the findings that are `wrong', and whether
%% its twin `is_caught'.
check(First, Count) when Count > ?BATCH ->
    check(First, ?BATCH) ++ check(First + ?BATCH, Count - ?BATCH);
check(First, Count) ->
    Observe = fun() -> lists:flatmap(fun observed/1, lists:seq(First, First + Count - 1)) end,
    Programs = stt_soundness_check:without_crash_reports(Observe),
    stt_soundness_run:unload(),
    Correct = [stt_models_run:expecting(fun(Value) -> Value end, Events, Modules) || {_, Events, Modules} <- Programs],
    Twins = [stt_models_run:expecting(fun other/1, Events, Modules) || {_, Events, Modules} <- Programs],
    [#{seed => Seed, subject => subject(Seed), modules => Modules,
       wrong => held(Wrong, Modules), is_caught => held(Caught, Twin) =/= []}
     || {{Seed, _, _}, {Modules, Wrong}, {Twin, Caught}} <- lists:zip3(Programs, analysed(Correct), analysed(Twins))].

%% A possible crash may assume any result of a store that stt has lost sight of, but not that a written value is there.
held(Findings, Modules) ->
    IsWritten = fun(Line) ->
        [Node | _] = stt_soundness_forms:nodes_at(Line, Modules),
        element(1, Node) =:= tuple andalso stt_soundness_choices:marks(Line, Modules) =/= []
    end,
    [Finding || #{level := Level, line := Line} = Finding <- Findings, Level =/= possible orelse IsWritten(Line)].

subject(Seed) -> lists:nth(Seed rem length(subjects()) + 1, subjects()).

%% Names are used again, so that the VM's tables stay bounded.
observed(Seed) ->
    rand:seed(exsss, Seed),
    erase(stt_soundness_terms),
    stt_soundness_values:start("model" ++ integer_to_list(Seed rem ?BATCH)),
    Subject = subject(Seed),
    [Generator:define(Subject)
     || Generator <- [stt_models_stores, stt_models_servers], lists:member(Subject, Generator:subjects())],
    Modules = stt_soundness_values:modules(),
    Events = stt_models_run:observe(Modules),
    [{Seed, Events, Modules} || lists:keymember(seen, 1, Events)].

other([Head | Tail]) -> [other(Head) | other(Tail)];
other(Tuple) when is_tuple(Tuple) -> list_to_tuple(other(tuple_to_list(Tuple)));
other(Leaf) -> case stt_soundness_values:is_mark(Leaf) of true -> -Leaf; false -> Leaf end.

%% Each program, with a line for each node, and its findings.
analysed(Programs) ->
    Folder = stt_test_support:scratch("models-" ++ os:getpid()),
    Numbered = lists:map(fun stt_soundness_forms:number/1, Programs),
    Names = [[stt_soundness_check:write_beam(Folder, Forms) || Forms <- Modules] || Modules <- Numbered],
    #{skipped := [], notices := []} = Result = stt_test_support:run([Folder], #{jobs => 1, possible => true}),
    ok = file:del_dir_r(Folder),
    Findings = stt_soundness_check:findings(Result),
    [{Modules, [Finding || #{module := Module} = Finding <- Findings, lists:member(Module, Own)]}
     || {Modules, Own} <- lists:zip(Numbered, Names)].

%% The name and text of each module of a program with a wrong finding.
source(#{modules := Modules, wrong := [Finding | _]}) ->
    stt_soundness_shrink:source(Finding#{verdict => refuted, analysed => Modules, program => #{calls => []}}).
