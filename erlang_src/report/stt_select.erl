%% Which of a run's findings are reported: those that no suppression, option, baseline or earlier commit takes away.
-module(stt_select).

-export([prepare/1, findings/2]).
-export_type([selection/0]).

-opaque selection() :: #{plan := stt_plan:plan(), baseline := stt_baseline:baseline(),
                         history := stt_history:history()}.

%% Reads all that may be refused, before any time goes to the analysis.
-spec prepare(stt_plan:plan()) -> {ok, selection()} | {error, term()}.
prepare(#{options := Options} = Plan) ->
    Baseline = case Options of
                   #{write_baseline := File} -> {ok, stt_baseline:salvage(File)};
                   _ -> stt_baseline:read(maps:get(baseline, Options, none))
               end,
    case {Baseline, stt_history:prepare(Plan)} of
        {{ok, Entries}, {ok, History}} -> {ok, #{plan => Plan, baseline => Entries, history => History}};
        {{error, _} = Error, _} -> Error;
        {_, Error} -> Error
    end.

%% The result also gains `unused_ignores', all its findings in one list as `unfolded', and with `write_baseline'
%% the file's text as `baseline'. The two levels are selected together, so that what accepts a finding still does when
%% its level changes.
-spec findings(Result :: map(), selection()) -> map().
findings(#{findings := Errors, warnings := Warnings, remarks := Remarks} = Result, Selection) ->
    #{plan := #{options := Options} = Plan, baseline := Baseline, history := History} = Selection,
    Found = stt_report:relative(Errors ++ [Warning#{level => warning} || Warning <- Warnings]),
    Doubtful = stt_report:relative([Finding#{possible => true} || Finding <- maps:get(possible, Result, [])]),
    Rules = stt_suppress:rules(Found ++ Doubtful, Result),
    Kept = fun(Findings) -> stt_suppress:filter(Findings, Rules) end,
    Wanted = stt_suppress:by_options(stt_dialyzer:merge(Kept(Found), maps:get(dialyzer, Result, [])), Options),
    Possible = stt_suppress:by_options(Kept([Finding || #{possible := true} <- [Options], Finding <- Doubtful]),
                                       Options),
    Unused = stt_suppress:unused(Rules),
    Selected = Result#{unused_ignores => Unused, remarks := Remarks ++ Unused},
    {Covered, Tools} = {covered(Baseline, Result, Plan), #{dialyzer => is_map_key(dialyzer, Result)}},
    case Options of
        #{write_baseline := _} ->
            by_level(Wanted ++ Possible, #{}, Options,
                     Selected#{baseline => stt_baseline:text(Wanted, Baseline, Covered, Tools)});
        _ ->
            Subtract = fun(Findings) -> stt_baseline:subtract(Findings, Baseline, Covered, Tools) end,
            {New, Stale, Notes} = new(Wanted, Possible, Subtract, History, Result),
            by_level(at_shown_levels(New, Options), maps:get(blames, Result, #{}), Options,
                     Selected#{remarks := Remarks ++ Unused ++ Stale ++ contradiction(Options),
                               outdated := map_get(outdated, Result) ++ Notes})
    end.

%% What the baseline and the history leave, with the remarks of each. An earlier commit is checked only if that can
%% change the answer. Its findings have the first pick of the baseline, so that their entries accept no new one.
-spec new(Findings, Possible :: Findings, fun((Findings) -> {Findings, Remarks}), stt_history:history(), map()) ->
    {Findings, Remarks, Remarks} when Findings :: [stt:finding()], Remarks :: [unicode:chardata()].
new(Wanted, Possible, Subtract, History, Result) ->
    {Unaccepted, Stale} = Subtract(Wanted),
    case lists:all(fun(Finding) -> stt_history:is_touched(Finding, History) end, Unaccepted ++ Possible) of
        true ->
            {Unaccepted ++ Possible, Stale, []};
        false ->
            {Old, Notes} = stt_history:compare(Wanted ++ Possible, Result, History),
            Recent = Wanted -- Old,
            {Left, Remarks} = Subtract((Wanted -- Recent) ++ Recent),
            {(Left ++ Possible) -- Old, Remarks, Notes}
    end.

%% Each level is folded alone, so that no warning stands for an error.
-spec by_level([stt:finding()], stt_merge:blames(), Options :: map(), Result :: map()) -> map().
by_level(Findings, Blames, Options, Result) ->
    {Possible, Reported} = lists:partition(fun(Finding) -> is_map_key(possible, Finding) end, Findings),
    {Warnings, Errors} = lists:partition(fun stt_report:is_warning/1, Reported),
    Shown = fun(Level) -> stt_report:with_ends(stt_merge:by_callee(stt_help:add(Level, Result), Blames), Result) end,
    Levels = Result#{findings := Shown(Errors), warnings := Shown(Warnings), unfolded => Findings},
    case Options of
        #{possible := true} -> Levels#{possible => stt_report:with_ends(Possible, Result)};
        _ -> maps:remove(possible, Levels)
    end.

-spec at_shown_levels([stt:finding()], Options :: map()) -> [stt:finding()].
at_shown_levels(Findings, Options) when map_get(no_warnings, Options); not map_get(warnings, Options) ->
    [Finding || Finding <- Findings, not stt_report:is_warning(Finding)];
at_shown_levels(Findings, _) ->
    Findings.

-spec contradiction(Options :: map()) -> [unicode:chardata()].
contradiction(#{no_warnings := true, warnings_as_errors := true}) ->
    ["no_warnings hides the warnings, so warnings_as_errors has no effect; --no-warnings=false shows them"];
contradiction(_) ->
    [].

%% A run speaks for the modules that it checked and those that are gone, and not for one that it could not read or
%% was not asked for.
-spec covered(stt_baseline:baseline(), Result :: map(), stt_plan:plan()) -> [binary()].
covered(Baseline, #{modules := Modules, skipped := Skipped}, Plan) ->
    Checked = [Name || #{module := Name} <- Modules],
    %% A folder that could not be read may hold any module.
    IsAllSeen = lists:all(fun(#{file := File}) -> filename:extension(File) =/= <<>> end, Skipped),
    Unread = [stt_files:module_name(File) || #{file := File} <- Skipped],
    Absent = fun(_, []) -> []; (Search, Names) -> Names -- names(Search(), Plan) end,
    Others = [Name || IsAllSeen, Name <- stt_baseline:modules(Baseline) -- (Checked ++ Unread)],
    Checked ++ lists:foldl(Absent, Others, [fun() -> near(Modules, Plan) end, fun() -> far(Modules, Plan) end]).

%% The folders of the checked modules, and those that calls are followed into.
-spec near([map()], stt_plan:plan()) -> [file:filename()].
near(Modules, #{loading := #{code_path := CodePath}}) ->
    Checked = [filename:dirname(Path) || #{file := File, source := Source} <- Modules, Path <- [File, Source]],
    lists:map(fun stt_path:real/1, lists:usort(Checked))
        ++ [if is_tuple(Entry) -> element(2, Entry); true -> Entry end || Entry <- CodePath].

%% All the folders of the project, or else below the baseline if the checked modules are.
-spec far([map()], stt_plan:plan()) -> [file:filename()].
far(_, #{project := #{root := Root}}) ->
    Tops = stt_project:existing(Root, ["*"]) -- [filename:join(Root, Name) || Name <- ["_build", "deps", ".git"]],
    [Root | lists:flatmap(fun stt_files:folders/1, Tops)];
far(Modules, #{options := Options}) ->
    Home = stt_path:real(filename:dirname(maps:get(write_baseline, Options, maps:get(baseline, Options, ".")))),
    IsOutside = fun(#{file := File}) -> not stt_path:is_within(stt_path:real(File), Home) end,
    [Folder || Modules =:= [] orelse not lists:all(IsOutside, Modules), Folder <- stt_files:folders(Home)].

%% The modules and headers in these folders. In a project, the beam that a deleted Erlang source leaves does not count.
-spec names([file:filename()], stt_plan:plan()) -> [binary()].
names(Folders, #{project := Project}) ->
    [stt_files:module_name(File)
     || Folder <- Folders, Extension <- [".erl", ".hrl", ".yrl", ".xrl", ".stt", ".beam"],
        File <- stt_files:with_extension(Folder, Extension),
        Project =:= none orelse Extension =/= ".beam" orelse lists:prefix("Elixir.", filename:basename(File))].
