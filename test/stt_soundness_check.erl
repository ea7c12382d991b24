%% Runs programs, analyses them, and judges each finding by what the runs saw at its place.
-module(stt_soundness_check).

-export([verdicts/2, without_crash_reports/1]).

%% A verdict is a finding with its `program', the `analysed' forms of that, and a `verdict':
%% `stands', `refuted', `unwitnessed' if no run fails as it says though one must, or `unplaced' if its place has no
%% probe. A fault in stt has the verdict `fault'. A claim that this kind of program cannot test is left out.
verdicts(Programs, Cache) ->
    Folder = stt_test_support:scratch("soundness-" ++ os:getpid()),
    Observe = fun(Program) -> observe(Program, Folder) end,
    Observed = maps:from_list(without_crash_reports(fun() -> lists:flatmap(Observe, Programs) end)),
    {ok, #{findings := Findings, skipped := [], notices := Notices} = Result} =
        stt_run:run([Folder], #{cache => Cache, jobs => 1, possible => true}),
    ok = file:del_dir_r(Folder),
    Judged = [Finding#{verdict => Verdict}
              || #{module := Module} = Finding <- Findings ++ maps:get(possible, Result, []),
                 Verdict <- [verdict(Finding, map_get(Module, Observed))], Verdict =/= unjudged],
    Faults = [Notice#{verdict => fault, code => <<"fault">>, line => 0} || #{is_bug := true} = Notice <- Notices],
    [maps:merge(Verdict, maps:with([program, analysed], map_get(Module, Observed)))
     || #{module := Module} = Verdict <- Judged ++ Faults].

without_crash_reports(Work) ->
    #{level := Level} = logger:get_primary_config(),
    logger:set_primary_config(level, none),
    try Work() after logger:set_primary_config(level, Level) end.

observe(#{kind := Kind, modules := Modules, calls := Calls} = Program, Folder) ->
    Numbered = stt_soundness_forms:number(Modules),
    {Facts, Values} = case Kind of
                          free -> stt_soundness_run:observe(Numbered, Calls);
                          marked -> {stt_soundness_watch:observe(Numbered, Calls), #{}}
                      end,
    Analysed = [stt_soundness_forms:with_assertions(Forms, Values) || Forms <- Numbered],
    [{write_beam(Folder, Asserting), #{program => Program, analysed => Analysed, forms => Forms, facts => Facts}}
     || {Forms, Asserting} <- lists:zip(Numbered, Analysed)].

%% stt reads no more of a beam than this.
write_beam(Folder, [{attribute, _, module, Module} | _] = Forms) ->
    Name = atom_to_binary(Module),
    {ok, Beam} = beam_lib:build_module([{"AtU8", <<1:32, (byte_size(Name)), Name/binary>>},
                                        {"Dbgi", term_to_binary({debug_info_v1, erl_abstract_code, {Forms, []}})}]),
    ok = file:write_file(filename:join(Folder, <<Name/binary, ".beam">>), Beam, [raw]),
    Name.

verdict(Finding, #{program := #{kind := marked}, analysed := Modules, facts := Facts}) ->
    stt_soundness_follow:verdict(Finding, Modules, Facts);
%% Without marks, a run does not show where a value was built.
verdict(#{code := <<"rejected_value">>}, _) ->
    unjudged;
verdict(#{line := Place, code := Code}, #{forms := Forms, facts := Facts}) ->
    case denied(binary_to_atom(Code), stt_soundness_forms:probes(Place, Forms)) of
        none -> unplaced;
        Fact when is_map_key({Fact, Place}, Facts) -> refuted;
        _ -> stands
    end.

%% The fact that a finding denies, of those that the probes at its place record.
denied(Code, Probes) ->
    %% A match on a reply may be a record's test.
    Errors = [Code | [badrecord || Code =:= server_reply]],
    case [Probe || Probe <- Errors ++ [loop, returned], lists:member(Probe, Probes)] of
        [] -> none;
        [Error | _] when Error =:= Code; Error =:= badrecord -> Error;
        _ when Code =:= doomed_result; Code =:= callback_result -> survived;
        _ when Code =:= doomed_arm -> outlived;
        %% A generator's probe is at the start of its loop, which has ended if the function has.
        [loop | _] -> outlived;
        _ when Code =:= server_request; Code =:= server_init -> served;
        _ -> returned
    end.
