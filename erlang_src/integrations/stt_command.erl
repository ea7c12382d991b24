%% One run from options to the findings to report, as the command line, the rebar3 provider and the shell share it.
-module(stt_command).

-export([analyse/3, prepare/2, execute/3, run/4, cache/1, fail/1, format_error/1]).
-export_type([dialyzer/0]).

%% Gives Dialyzer's warnings on the files that stt checked. `configured' runs it if the options say so.
-type dialyzer() :: fun(([file:filename()]) -> [tuple()] | {error, unicode:chardata()}) | configured.

-spec analyse([stt_plan:target()], stt:options(), dialyzer()) -> {ok, map()} | {error, term()}.
analyse(Targets, Given, Dialyzer) ->
    case prepare(Targets, Given) of
        {ok, Plan} -> execute(Plan, Dialyzer, #{});
        {error, _} = Error -> Error
    end.

%% Checks the options, and finds the project and the files. For a check of an earlier commit, the plan keeps what was
%% asked, and the VM's code path before a run adds the project to it.
-spec prepare([stt_plan:target()], stt:options()) -> {ok, stt_plan:plan()} | {error, term()}.
prepare(Targets, Given) ->
    case {stt_options:validate(Given), stt_nif:load()} of
        {{ok, Options}, ok} ->
            case stt_plan:make(Targets, Options) of
                {ok, Plan} -> {ok, Plan#{asked => {Targets, Options}, vm_path => code:get_path()}};
                Error -> Error
            end;
        {{ok, _}, _} -> {error, no_nif};
        {Error, _} -> Error
    end.

%% The result of `stt_run:run/2' with only the findings to report, and `remarks' for the user. `Extra' goes to the run
%% as it is: `progress', `task' and an editor's `texts'.
-spec execute(stt_plan:plan(), dialyzer(), Extra :: map()) -> {ok, map()} | {error, term()}.
execute(#{targets := Targets, skipped := Missing, remarks := Remarks} = Plan, Dialyzer, Extra) ->
    try
        #{task := Task} = Run = maps:merge(run_options(Plan), Extra),
        Selection = [must(stt_select:prepare(for_texts(Plan, Run))) || Task =:= check],
        #{skipped := Skipped, modules := Modules} = Ran = must(stt_run:run(Targets, Run)),
        Result = Ran#{skipped := Missing ++ Skipped, task => Task, texts => maps:get(texts, Run, #{}),
                      remarks => Remarks, outdated => lists:flatmap(fun outdated/1, Modules)},
        case Selection of
            [Prepared] -> {ok, stt_select:findings(with_dialyzer(Result, Dialyzer, Plan), Prepared)};
            [] -> {ok, Result}
        end
    catch
        throw:{?MODULE, Why} -> {error, Why}
    end.

%% An editor checks at each key, and its texts are in no commit.
-spec for_texts(stt_plan:plan(), Run :: map()) -> stt_plan:plan().
for_texts(#{options := Options} = Plan, #{texts := _}) -> Plan#{options := maps:remove(since, Options)};
for_texts(Plan, _) -> Plan.

-spec must({ok, Value} | {error, term()}) -> Value.
must({ok, Value}) -> Value;
must({error, Why}) -> throw({?MODULE, Why}).

-spec run_options(stt_plan:plan()) -> map().
run_options(#{options := Options, loading := Loading}) ->
    Passed = maps:with([include_dirs, defines, jobs, exclude_mods, unknown_mods, deps_known, optional_deps, possible],
                       Options),
    maps:merge(Passed#{task => task(Options), cache => cache(Options)}, Loading).

-spec cache(Options :: map()) -> false | default | file:filename().
cache(#{no_cache := true}) -> false;
cache(Options) -> maps:get(cache_dir, Options, default).

-spec task(map()) -> check | types | {emit, atom()} | {why, file:filename(), pos_integer()}.
task(#{why := {File, Line}}) -> {why, File, Line};
task(#{emit := Stage}) -> {emit, Stage};
task(#{types := true}) -> types;
task(_) -> check.

-spec outdated(map()) -> [unicode:chardata()].
outdated(#{file := Beam, outdated_by := Source}) ->
    [[stt_report:relative_path(Beam), " is stale: ", stt_report:relative_path(Source),
      " is newer, so old code was checked; compile it again, or check the source"]];
outdated(_) ->
    [].

%% The result gains `dialyzer', its warnings, if Dialyzer has run.
-spec with_dialyzer(map(), dialyzer(), stt_plan:plan()) -> map().
with_dialyzer(Result, configured, #{options := #{dialyzer := true}} = Plan) ->
    with_dialyzer(Result, fun(Files) -> stt_dialyzer:planned(Files, Plan) end, Plan);
with_dialyzer(Result, configured, _) ->
    Result;
with_dialyzer(#{modules := Modules, skipped := Skipped} = Result, Dialyzer, _) ->
    case Dialyzer([unicode:characters_to_list(File) || #{file := File} <- Modules]) of
        {error, Why} -> Result#{skipped := Skipped ++ [stt_files:skipped("dialyzer", Why)]};
        Warnings -> Result#{dialyzer => Warnings}
    end.

%% Prints the report, and gives the exit status. The options may hold `why => {File, Line}'.
-spec run([stt_plan:target()], stt:options(), dialyzer(), stt_output:console()) -> 0..2.
run(Targets, Given, Dialyzer, #{terminals := Terminals} = Console) ->
    try
        #{options := Options} = Plan = must(prepare(Targets, Given)),
        ok = must(stt_output:check_files(Plan)),
        Execute = fun(Progress) -> execute(Plan, Dialyzer, #{progress => Progress}) end,
        IsWatched = lists:member(error, Terminals) andalso not maps:get(quiet, Options, false),
        must(stt_output:report(must(stt_progress:around(Execute, IsWatched)), Options, Console))
    catch
        throw:{?MODULE, Why} -> stt_output:say(format_error(Why), Console), 2
    end.

-spec fail(term()) -> 2.
fail(Why) ->
    stt_output:say(format_error(Why), #{}),
    2.

-spec format_error(term()) -> unicode:chardata().
format_error({Module, Why}) when Module =:= stt_options; Module =:= stt_baseline; Module =:= stt_project;
                                 Module =:= stt_plan; Module =:= stt_history; Module =:= stt_output_file ->
    Module:format_error(Why);
format_error({incomplete, Skipped, _}) ->
    stt_report:printable(lists:join($\n, lists:map(fun stt_output:unchecked/1, Skipped)));
format_error({unused_ignores, Remarks, _}) ->
    stt_report:printable(lists:join($\n, Remarks));
format_error({unknown_code, Code}) ->
    ["unknown code ", Code, stt_options:nearest(Code, stt_report:codes())];
format_error({unknown_app, Name, []}) ->
    ["there is no application ", Name, ", since the targets are in no project"];
format_error({unknown_app, Name, Known}) ->
    ["the project has no application ", Name, stt_options:nearest(Name, Known)];
format_error({no_function, Function, Arity}) ->
    io_lib:format("the module has no function ~tw/~w", [Function, Arity]);
format_error({only_printed, Key}) ->
    ["the option ", atom_to_list(Key), " gives text and no findings; use stt:print/2"];
format_error(profile_in_mix) ->
    "mix stt takes no --profile; choose the environment with MIX_ENV";
format_error(lsp_paths) ->
    "lsp takes no path; it checks the project that the editor has open";
format_error(not_unicode) ->
    "an argument is not valid UTF-8; rename the file";
format_error(Why) ->
    stt_run:format_error(Why).
