%% Which of a run's findings are reported: those that no suppression, option, baseline or `--changed' takes away.
-module(stt_select).

-export([prepare/1, findings/2]).
-export_type([selection/0]).

-opaque selection() :: #{plan := stt_plan:plan(), baseline := stt_baseline:baseline(),
                         changed := [file:filename()] | all}.

%% Reads all that may be refused, before any time goes to the analysis.
-spec prepare(stt_plan:plan()) -> {ok, selection()} | {error, term()}.
prepare(#{options := Options} = Plan) ->
    Baseline = case Options of
                   #{write_baseline := File} -> {ok, stt_baseline:salvage(File)};
                   _ -> stt_baseline:read(maps:get(baseline, Options, none))
               end,
    case {Baseline, changed(Plan)} of
        {{ok, Entries}, {ok, Changed}} -> {ok, #{plan => Plan, baseline => Entries, changed => Changed}};
        {{error, _} = Error, _} -> Error;
        {_, Error} -> Error
    end.

-spec changed(stt_plan:plan()) -> {ok, [file:filename()] | all} | {error, term()}.
changed(#{options := #{changed := Revision}, targets := Targets}) ->
    Folders = [filename:dirname(File) || File <- Targets, is_list(File)],
    stt_git:changed(Revision, hd(lists:filter(fun filelib:is_dir/1, Folders) ++ ["."]));
changed(_) ->
    {ok, all}.

%% The result also gains `unused_ignores', and with `write_baseline' the file's text as `baseline'. Errors and warnings
%% are selected as one list, so that what accepts a finding still does when its level changes.
-spec findings(Result :: map(), selection()) -> map().
findings(#{findings := Errors, warnings := Warnings, remarks := Remarks} = Result, Selection) ->
    #{plan := #{options := Options} = Plan, baseline := Baseline, changed := Changed} = Selection,
    Found = stt_report:relative(Errors ++ [Warning#{level => warning} || Warning <- Warnings]),
    Doubtful = stt_report:relative(maps:get(possible, Result, [])),
    Rules = stt_suppress:rules(Found ++ Doubtful, Result),
    Kept = fun(Findings) -> stt_suppress:filter(Findings, Rules) end,
    Shown = fun(Findings) -> stt_report:with_ends(in_changed(Findings, Changed), Result) end,
    Wanted = stt_suppress:by_options(stt_dialyzer:merge(Kept(Found), maps:get(dialyzer, Result, [])), Options),
    Unused = stt_suppress:unused(Rules),
    Possible = maps:from_list([{possible, Shown(stt_suppress:by_options(Kept(Doubtful), Options))}
                               || maps:get(possible, Options, false)]),
    Selected = maps:merge(maps:remove(possible, Result#{unused_ignores => Unused}), Possible),
    {Covered, Tools} = {covered(Baseline, Result, Plan), #{dialyzer => is_map_key(dialyzer, Result)}},
    case Options of
        #{write_baseline := _} ->
            by_level(Wanted, fun(Findings) -> Findings end,
                     Selected#{remarks := Remarks ++ Unused,
                               baseline => stt_baseline:text(Wanted, Baseline, Covered, Tools)});
        _ ->
            {New, Stale} = stt_baseline:subtract(Wanted, Baseline, Covered, Tools),
            Fold = fun(Findings) -> stt_merge:by_callee(Findings, maps:get(blames, Result, #{})) end,
            by_level(at_shown_levels(in_changed(New, Changed), Options), Fold,
                     Selected#{remarks := Remarks ++ Unused ++ Stale ++ contradiction(Options)})
    end.

%% Each level is folded alone, so that no warning stands for an error.
-spec by_level([stt:finding()], fun(([stt:finding()]) -> [stt:finding()]), Result :: map()) -> map().
by_level(Findings, Fold, Result) ->
    {Warnings, Errors} = lists:partition(fun stt_report:is_warning/1, Findings),
    Result#{findings := stt_report:with_ends(Fold(Errors), Result),
            warnings := stt_report:with_ends(Fold(Warnings), Result)}.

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

-spec in_changed([stt:finding()], [file:filename()] | all) -> [stt:finding()].
in_changed(Findings, all) ->
    Findings;
in_changed(Findings, Changed) ->
    IsChanged = fun(#{file := File}) -> lists:member(stt_path:real(File), Changed) end,
    [Finding || #{trace := Trace} = Finding <- Findings, lists:any(IsChanged, [Finding | Trace])].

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
