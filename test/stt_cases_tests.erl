%% The modules of test/cases, whose README gives their form: each is run, to prove what it claims, and then analysed.
-module(stt_cases_tests).

-include_lib("eunit/include/eunit.hrl").

-define(FIX, "%% fix:").
-define(MARK, "% (error|warning|possible)\\[(\\w+)\\]").

cases_test_() ->
    {setup, fun outcomes/0, fun(Outcomes) ->
        [{Name, fun() -> judge(Outcome) end} || {Name, Outcome} <- Outcomes] ++ [fun() -> judge_traps(Outcomes) end]
    end}.

judge(#{is_crash := true, expected := Expected, written := Written, fixed := Fixed}) ->
    ?assertMatch(#{runs := [returned], reported := []}, Fixed),
    ?assertMatch(#{runs := [crashed]}, Written),
    ?assertNotEqual([], Expected),
    judge_findings(Expected, Written);
judge(#{family := Family, expected := Expected, written := Written}) ->
    ?assertMatch(#{runs := [returned]}, Written),
    ?assertEqual([], [Finding || {_, _, Level, _} = Finding <- Expected, {Family, Level} =/= {"traps", warning}]),
    judge_findings(Expected, Written).

judge_findings(Expected, #{reported := Reported, possible := Possible}) ->
    ?assertEqual(Expected, lists:sort(Reported ++ [One || One <- Possible, lists:member(One, Expected)])).

judge_traps(Outcomes) ->
    Traps = [Expected || {_, #{family := "traps", expected := Expected}} <- Outcomes],
    ?assertNotEqual([], Traps),
    ?assert(3 * length([Warned || Warned = [_ | _] <- Traps]) =< length(Traps)).

outcomes() ->
    Paths = filelib:wildcard(filename:join([stt_test_support:root(), "test", "cases", "*", "*.erl"])),
    All = [{filename:basename(Path, ".erl"), lines(Path)} || Path <- Paths],
    Cases = lists:sort(maps:to_list(maps:groups_from_list(fun({Module, _}) -> case_of(Module) end, All))),
    [Written, Fixed] = [observe(Cases, Variant) || Variant <- [fun(Lines) -> Lines end, fun fixed/1]],
    Families = maps:from_list([{filename:basename(Path, ".erl"), filename:basename(filename:dirname(Path))}
                               || Path <- Paths]),
    [
        {Name, #{family => map_get(Name, Families), expected => expected(Modules),
                 is_crash => lists:any(fun({_, Lines}) -> fixed(Lines) =/= Lines end, Modules),
                 written => AsWritten, fixed => AsFixed}}
     || {{Name, Modules}, AsWritten, AsFixed} <- lists:zip3(Cases, Written, Fixed)
    ].

%% `shop__stock' is a part of the case `shop'.
case_of(Module) -> hd(string:split(unicode:characters_to_list(Module), "__")).

lines(Path) ->
    {ok, Text} = file:read_file(Path),
    string:split(Text, "\n", all).

%% A comment such as `% error[badmatch]' ends the line of each finding.
expected(Modules) ->
    lists:sort([
        {Module, Number, binary_to_atom(Level), Code}
     || {Module, Lines} <- Modules, {Number, Line} <- lists:enumerate(Lines),
        {match, Marks} <- [re:run(Line, ?MARK, [global, {capture, all_but_first, binary}])], [Level, Code] <- Marks
    ]).

fixed([_, <<?FIX, Line/binary>> | Lines]) -> [Line, <<>> | fixed(Lines)];
fixed([Line | Lines]) -> [Line | fixed(Lines)];
fixed([]) -> [].

observe(Cases, Variant) ->
    Folder = stt_test_support:scratch("cases"),
    Runs = [runs(Folder, Name, [{Module, Variant(Lines)} || {Module, Lines} <- Modules]) || {Name, Modules} <- Cases],
    {ok, #{skipped := []} = Result} = stt_run:run([Folder], #{cache => false, possible => true}),
    [
        #{runs => Ran,
          reported => found(Name, error, findings, Result) ++ found(Name, warning, warnings, Result),
          possible => found(Name, possible, possible, Result)}
     || {{Name, _}, Ran} <- lists:zip(Cases, Runs)
    ].

found(Case, Level, Key, Result) ->
    [{unicode:characters_to_list(Module), Line, Level, Code}
     || #{module := Module, line := Line, code := Code} <- map_get(Key, Result), case_of(Module) =:= Case].

%% The ways in which the calls of `run/1' on the case's inputs end.
runs(Folder, Name, Modules) ->
    Before = code:all_loaded(),
    lists:foreach(fun({Module, Lines}) -> load(filename:join(Folder, Module ++ ".erl"), Lines) end, Modules),
    [Written] = [binary_to_list(Text) || {_, Lines} <- Modules, <<"%% inputs:", Text/binary>> <- Lines],
    {ok, Tokens, _} = erl_scan:string(Written ++ "."),
    {ok, Inputs} = erl_parse:parse_term(Tokens),
    #{level := Level} = logger:get_primary_config(),
    logger:set_primary_config(level, none),
    Ends = lists:usort([run(list_to_atom(Name), Input) || Input <- Inputs]),
    stop_servers([list_to_atom(Module) || {Module, _} <- Modules]),
    logger:set_primary_config(level, Level),
    %% With its own modules go the mocks that it has loaded.
    [unload(Module) || {Module, Path} <- code:all_loaded() -- Before, filename:extension(Path) =/= ".beam"],
    Ends.

%% A server that lived on would keep its name from the other suites.
stop_servers(Modules) ->
    [receive {'DOWN', Monitor, _, _, _} -> ok end
     || Pid <- processes(), {Module, _, _} <- [proc_lib:initial_call(Pid)], lists:member(Module, Modules),
        Monitor <- [monitor(process, Pid)], exit(Pid, kill)].

load(Path, Lines) ->
    ok = file:write_file(Path, lists:join($\n, Lines)),
    %% OTP 27's type optimisation makes `[1 | a] = [1] ++ a' fail where the append is in a local function.
    {ok, Module, Beam} = compile:file(Path, [binary, return_errors, no_type_opt]),
    {module, Module} = code:load_binary(Module, Path, Beam).

unload(Module) ->
    code:purge(Module),
    code:delete(Module),
    code:purge(Module).

run(Module, Input) ->
    {Pid, Monitor} = spawn_monitor(fun() ->
        exit({shutdown, try Module:run(Input) of _ -> returned catch _:_ -> crashed end})
    end),
    End =
        receive
            {'DOWN', Monitor, _, _, {shutdown, returned}} -> returned;
            {'DOWN', Monitor, _, _, _} -> crashed
        after 5000 -> exit(Pid, kill), hung
        end,
    %% A server that the case linked to must free its name before the next input starts it again.
    timer:sleep(5),
    End.
