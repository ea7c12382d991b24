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

%% The result also gains `unused_ignores', and with `write_baseline' the file's text as `baseline'.
-spec findings(Result :: map(), selection()) -> map().
findings(#{findings := Found, remarks := Remarks} = Result, Selection) ->
    #{plan := #{options := Options} = Plan, baseline := Baseline, changed := Changed} = Selection,
    Rules = stt_suppress:rules(lists:map(fun stt_report:relative/1, Found ++ maps:get(possible, Result, [])), Result),
    Kept = fun(Findings) -> stt_suppress:filter(lists:map(fun stt_report:relative/1, Findings), Rules) end,
    Shown = fun(Findings) -> stt_report:with_ends(in_changed(Findings, Changed), Result) end,
    Wanted = stt_suppress:by_options(stt_dialyzer:merge(Kept(Found), maps:get(warnings, Result, [])), Options),
    Unused = stt_suppress:unused(Rules),
    Possible = maps:map(fun(_, Findings) -> Shown(stt_suppress:by_options(Kept(Findings), Options)) end,
                        maps:with([possible || maps:get(possible, Options, false)], Result)),
    Selected = maps:merge(maps:remove(possible, Result#{unused_ignores => Unused}), Possible),
    {Covered, Tools} = {covered(Baseline, Result, Plan), #{dialyzer => is_map_key(warnings, Result)}},
    case Options of
        #{write_baseline := _} ->
            Selected#{findings := stt_report:with_ends(Wanted, Result), remarks := Remarks ++ Unused,
                      baseline => stt_baseline:text(Wanted, Baseline, Covered, Tools)};
        _ ->
            {New, Stale} = stt_baseline:subtract(Wanted, Baseline, Covered, Tools),
            Folded = stt_merge:by_callee(in_changed(New, Changed), maps:get(blames, Result, #{})),
            Selected#{findings := stt_report:with_ends(Folded, Result), remarks := Remarks ++ Unused ++ Stale}
    end.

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
    case stt_baseline:modules(Baseline) -- Checked of
        [_ | _] = Others when IsAllSeen ->
            Unread = [stt_files:module_name(File) || #{file := File} <- Skipped],
            Checked ++ (Others -- (Unread ++ present(Modules, Plan)));
        _ ->
            Checked
    end.

%% The names of the modules and headers near the checked ones: beside them, in their project, and below the baseline.
-spec present([map()], stt_plan:plan()) -> [binary()].
present(Modules, #{options := Options, loading := #{code_path := CodePath}, project := Project}) ->
    Near = lists:usort([stt_path:real(filename:dirname(Path))
                        || #{file := File, source := Source} <- Modules, Path <- [File, Source]]),
    Home = stt_path:real(filename:dirname(maps:get(write_baseline, Options, maps:get(baseline, Options, ".")))),
    Trees = [Root || #{root := Root} <- [Project]]
        ++ [Home || Project =:= none, Near =:= [] orelse lists:any(fun(In) -> stt_path:is_within(In, Home) end, Near)],
    Sources = [File || Folder <- Near ++ lists:flatmap(fun stt_files:folders/1, Trees),
                       Extension <- [".erl", ".hrl", ".yrl", ".xrl", ".stt"],
                       File <- stt_files:with_extension(Folder, Extension)],
    %% The beam that a deleted source leaves behind does not count in a project.
    Beams = [Beam || Folder <- Near ++ [Ebin || Ebin <- CodePath, is_list(Ebin)]
                               ++ [Inner || Project =:= none, Tree <- Trees, Inner <- stt_files:folders(Tree)],
                     Beam <- stt_files:with_extension(Folder, ".beam"),
                     Project =:= none orelse lists:prefix("Elixir.", filename:basename(Beam))],
    lists:map(fun stt_files:module_name/1, Sources ++ Beams).
