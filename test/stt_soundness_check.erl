%% Runs programs, analyses them, and judges each finding by what the runs saw at its place.
-module(stt_soundness_check).

-export([verdicts/2, findings/1, write_beam/2, without_crash_reports/1]).
-export_type([verdict/0]).

%% - `confirmed': a run fails as the finding says.
%% - `stands': no run contradicts it, and none is known to fail there.
%% - `dead': the runs do all that the program can, and none builds the value, or none reaches the place.
%% - `refuted': a run does what the finding denies.
%% - `unwitnessed': no run fails as it says, though one must.
%% - `used': it is an error, and some pattern or built-in accepts its value.
%% - `irreproducible': its reproducer does not fail as it says.
%% - `unplaced': its place has no probe.
%% - `fault': stt itself failed.
-type verdict() :: confirmed | stands | dead | refuted | unwitnessed | used | irreproducible | unplaced | fault
                 | {unjudged, Why :: string()}.

%% Each finding with its `level', its `program', the `analysed' forms of that, and a `verdict'.
verdicts(Programs, Cache) ->
    Folder = stt_test_support:scratch("soundness-" ++ os:getpid()),
    Observe = fun(Program) -> observe(Program, Folder) end,
    Observed = maps:from_list(without_crash_reports(fun() -> lists:flatmap(Observe, Programs) end)),
    {ok, #{skipped := [], notices := Notices} = Result} =
        stt_run:run([Folder], #{cache => Cache, jobs => 1, possible => true}),
    ok = file:del_dir_r(Folder),
    Judge = fun(#{module := Module} = Finding) -> Finding#{verdict => judge(Finding, map_get(Module, Observed))} end,
    Judged = without_crash_reports(fun() -> lists:map(Judge, findings(Result)) end),
    Faults = [Notice#{verdict => fault, level => error, code => <<"fault">>, line => 0}
              || #{is_bug := true} = Notice <- Notices],
    [maps:merge(Verdict, maps:with([program, analysed], map_get(Module, Observed)))
     || #{module := Module} = Verdict <- Judged ++ Faults].

%% Those of a run of stt, each with its `level'.
findings(Result) ->
    [Finding#{level => Level} || {Key, Level} <- [{findings, error}, {warnings, warning}, {possible, possible}],
                                 Finding <- map_get(Key, Result)].

without_crash_reports(Work) ->
    #{level := Level} = logger:get_primary_config(),
    logger:set_primary_config(level, none),
    try Work() after logger:set_primary_config(level, Level) end.

observe(#{kind := Kind, modules := Modules, calls := Calls} = Program, Folder) ->
    Numbered = stt_soundness_forms:number(Modules),
    {Facts, Values} = case Kind of
                          free -> stt_soundness_run:observe(Numbered, Calls);
                          _ -> {stt_soundness_watch:observe(Numbered, Calls), #{}}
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

%% A reproducer that works settles what the runs left open, and excuses nothing that they showed.
judge(#{reproducer := _} = Finding, #{analysed := Modules} = Observed) ->
    case {stt_soundness_reproduce:fails_as_said(Finding, Modules), verdict(Finding, Observed)} of
        {true, Open} when Open =:= stands; Open =:= dead; element(1, Open) =:= unjudged -> confirmed;
        {false, Verdict} when Verdict =/= refuted -> irreproducible;
        {_, Verdict} -> Verdict
    end;
judge(Finding, Observed) ->
    verdict(Finding, Observed).

verdict(Finding, #{program := #{kind := Kind}, analysed := Modules, facts := Facts}) when Kind =/= free ->
    stt_soundness_follow:verdict(Finding, Modules, Facts);
verdict(#{code := <<"rejected_value">>}, _) ->
    {unjudged, "a free program's runs do not show where a value was built"};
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
