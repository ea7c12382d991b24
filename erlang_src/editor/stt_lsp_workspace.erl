%% What the language server checks: the project around the editor's folder, with the open files' texts.
-module(stt_lsp_workspace).

-export([new/1, enter/2, update/3, check/1, is_checked/1, abandon/1, is_recompiled/1, text/2, types/2]).
-export_type([workspace/0]).

-record(workspace, {
    flags :: map(),
    table :: stt_resident:table(),
    texts = #{} :: #{RealPath :: binary() => binary()},
    %% Kept for as long as only texts change.
    plan = none :: stt_plan:plan() | none,
    %% What is left to check: the edited files and then the whole project, or that alone.
    due = nothing :: {edited, [RealPath :: binary()]} | whole | nothing,
    %% Those of the last whole check.
    modules = none :: [map()] | none,
    %% When mix had last compiled each application by then.
    compiled = [] :: [integer()]
}).
-opaque workspace() :: #workspace{}.
-type outcome() :: {checked, Json :: binary()} | {checked_files, [binary()], Json :: binary()} | {failed, binary()}.

-spec new(Flags :: map()) -> workspace().
new(Flags) -> #workspace{flags = Flags, table = stt_resident:new()}.

%% The server goes on as the command would if it were started in that folder.
-spec enter(Folder :: binary(), workspace()) -> workspace().
enter(Folder, #workspace{flags = Flags} = Workspace) ->
    Absolute = stt_options:map_paths(fun stt_path:absolute/1, Flags),
    _ = file:set_cwd(Folder),
    Workspace#workspace{flags = Absolute}.

-spec update(text | project, Texts :: [{binary(), binary()}], workspace()) -> workspace().
update(text, Texts, #workspace{texts = Before, due = Due, plan = Plan} = Workspace) ->
    Edited = [Path || {edited, Paths} <- [Due], Path <- Paths]
        ++ [Path || {Path, Text} <- Texts, Text =/= maps:get(Path, Before, none),
                    filename:extension(Path) =:= <<".erl">>],
    Workspace#workspace{texts = maps:from_list(Texts),
                        due = if Edited =:= []; Plan =:= none -> whole; true -> {edited, lists:usort(Edited)} end};
update(project, Texts, #workspace{table = Table} = Workspace) ->
    stt_resident:retry(Table),
    update(text, Texts, Workspace#workspace{plan = none}).

-spec is_checked(workspace()) -> boolean().
is_checked(#workspace{due = Due}) -> Due =:= nothing.

-spec abandon(workspace()) -> workspace().
abandon(Workspace) -> Workspace#workspace{due = nothing}.

%% Does the next check that is due. The modules that depend on an edited one take longer than it does, so they wait.
-spec check(workspace()) -> {outcome(), workspace()}.
check(#workspace{due = Due} = Workspace) ->
    try
        check(Due, plan(Workspace), Workspace)
    catch
        throw:{?MODULE, Why} ->
            {{failed, unicode:characters_to_binary(stt_command:format_error(Why))}, abandon(Workspace)}
    end.

-spec check({edited, [binary()]} | whole, stt_plan:plan(), workspace()) -> {outcome(), workspace()}.
check({edited, Paths}, #{options := Options} = Plan, #workspace{modules = Modules} = Workspace) ->
    Names = lists:map(fun filename:basename/1, Paths),
    Others = [binary_to_atom(Module) || #{module := Module, file := File} <- Modules,
                                        not lists:member(filename:basename(File), Names)],
    Extra = #{task => check, exclude_mods => Others ++ maps:get(exclude_mods, Options, [])},
    {Memory, Result} = execute(Plan, part, Extra, Workspace),
    stt_resident:sweep(Memory, part),
    {{checked_files, Paths, report(Result, Memory, Workspace)}, Workspace#workspace{due = whole}};
check(whole, Plan, Workspace) ->
    Compiled = compiled(Plan),
    {Memory, #{modules := Modules} = Result} = execute(Plan, whole, #{task => check}, Workspace),
    stt_resident:sweep(Memory, whole),
    {{checked, report(Result, Memory, Workspace)},
     Workspace#workspace{due = nothing, plan = Plan, modules = Modules, compiled = Compiled}}.

-spec report(Result :: map(), stt_resident:memory(), workspace()) -> Json :: binary().
report(#{skipped := Skipped, modules := Modules} = Result, Memory, Workspace) ->
    Unread = Skipped ++ stt_resident:unread(Memory) ++ uncompiled(Modules, Workspace),
    stt_report:render(json, Result#{skipped := Unread, texts := #{}}).

-spec execute(stt_plan:plan(), whole | part, Extra :: map(), workspace()) -> {stt_resident:memory(), Result :: map()}.
execute(#{options := Options, loading := Loading} = Plan, Extent, Extra, #workspace{table = Table} = Workspace) ->
    %% The disk makes the start quick. What follows is mostly text that will never be seen again.
    Disk = stt_cache:open(Workspace#workspace.modules =:= none andalso stt_command:cache(Options)),
    Memory = stt_resident:round(Table, {Options, Loading}, Disk),
    Load = fun(File, Settings, Cache) -> stt_resident:load(Memory, File, Settings, Cache) end,
    List = fun(CodePath) -> stt_resident:library(Memory, CodePath, Extent) end,
    Run = Extra#{texts => Workspace#workspace.texts, cache => {resident, Memory}, load => Load, list_library => List},
    {Memory, must(stt_command:execute(Plan, fun(_) -> [] end, Run))}.

-spec must({ok, Value} | {error, term()}) -> Value.
must({ok, Value}) -> Value;
must({error, Why}) -> throw({?MODULE, Why}).

%% Without a project, the open files are checked with those beside them.
-spec plan(workspace()) -> stt_plan:plan().
plan(#workspace{plan = none, flags = Flags, texts = Texts}) ->
    Open = [unicode:characters_to_list(Path) || Path <- maps:keys(Texts)],
    Roots = [Root || not maps:get(no_project, Flags, false), Path <- ["." | Open],
                     {ok, Root} <- [stt_project:root(Path)]],
    Sources = [Path || Path <- Open, filename:extension(Path) =:= ".erl", not is_library(Path, Roots)],
    Around = case Roots of
                 [Root | _] -> [{project, Root}];
                 [] -> [shown(File) || Folder <- lists:usort(lists:map(fun filename:dirname/1, Sources)),
                                       File <- stt_files:with_extension(Folder, ".erl")]
             end,
    {Saved, Unsaved} = lists:partition(fun filelib:is_regular/1, lists:map(fun shown/1, Sources)),
    #{targets := Targets} = Plan = must(stt_command:prepare(Around ++ Saved, Flags)),
    Plan#{targets := Targets ++ [{unsaved, File} || File <- Unsaved]};
plan(#workspace{plan = Plan}) ->
    Plan.

%% Going to a definition opens files that are not the user's to mend.
-spec is_library(file:filename(), Roots :: [file:filename()]) -> boolean().
is_library(Path, Roots) ->
    Folders = [code:lib_dir() | [filename:join(Root, Name) || Root <- Roots, Name <- ["_build", "deps"]]],
    lists:any(fun(Folder) -> stt_path:is_within(Path, stt_path:real(Folder)) end, Folders).

-spec shown(file:filename()) -> file:filename().
shown(Path) -> stt_path:relative(Path, stt_path:real(".")).

%% Elixir is checked from its beams, since compiling it would run its macros.
-spec uncompiled(Modules :: [map()], workspace()) -> [stt_files:skipped()].
uncompiled(Modules, #workspace{texts = Texts}) ->
    Edited = [Path || {Path, Text} <- maps:to_list(Texts), stt_elixir_source:is_source(Path),
                      stt_elixir_source:text(Path) =/= Text],
    Saved = [Source || #{outdated_by := Source} <- Modules, stt_elixir_source:is_source(Source)],
    [stt_files:skipped(Path, "it has changed since its beams were made; save it, and run mix compile")
     || Path <- Edited ++ Saved].

%% No editor says when mix has run.
-spec is_recompiled(workspace()) -> boolean().
is_recompiled(#workspace{plan = Plan, compiled = Before}) -> Plan =/= none andalso compiled(Plan) =/= Before.

-spec compiled(stt_plan:plan()) -> [integer()].
compiled(#{project := Project}) ->
    [stt_path:modified(filename:join(filename:dirname(Ebin), ".mix/compile.elixir"))
     || #{tool := mix, parts := Parts} <- [Project], #{ebins := Ebins} <- Parts, Ebin <- Ebins].

-spec text(Path :: binary(), workspace()) -> string().
text(Path, #workspace{texts = Texts}) -> stt_load_file:characters(map_get(Path, Texts)).

%% The success types of a module, or of those in a source file. What cannot be read has none.
-spec types({source | module, binary()}, workspace()) -> [map()].
types(Owner, #workspace{modules = Modules} = Workspace) ->
    try
        Plan = plan(Workspace),
        Targets = targets(Owner, [Module || is_list(Modules), Module <- Modules]),
        map_get(types, element(2, execute(Plan#{targets := Targets}, part, #{task => types}, Workspace)))
    catch
        throw:{?MODULE, _} -> []
    end.

%% An Elixir module may go by the last parts of its name.
-spec targets({source | module, binary()}, Modules :: [map()]) -> [term()].
targets({source, Path}, Modules) ->
    Source = unicode:characters_to_list(Path),
    [{unsaved, shown(Source)} || filename:extension(Source) =:= ".erl"]
        ++ [File || stt_elixir_source:is_source(Source), #{file := File, source := Other} <- Modules,
                    filename:basename(Other) =:= filename:basename(Path), stt_path:real(Other) =:= Source];
targets({module, Name}, Modules) ->
    Aliased = [File || <<"Elixir", Suffix/binary>> <- [Name], #{module := Module, file := File} <- Modules,
                       binary:longest_common_suffix([Module, Suffix]) =:= byte_size(Suffix)],
    Exact = [File || #{module := Module, file := File} <- Modules, Module =:= Name],
    hd([Files || [_ | _] = Files <- [Exact, Aliased]] ++ [[binary_to_atom(Name) || byte_size(Name) < 256]]).
