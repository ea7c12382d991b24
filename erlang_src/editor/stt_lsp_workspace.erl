%% One thing that the language server checks: a project, or the files that are in none, with the open files' texts.
-module(stt_lsp_workspace).

-export([new/2, renew/3, update/2, close/1, root/1, name/1, has/2]).
-export([check/1, is_checked/1, abandon/2, is_disk_changed/1, text/2, types/2]).
-export_type([workspace/0]).

-record(workspace, {
    root :: file:filename() | none,
    table :: stt_resident:table(),
    %% The VM's code path when the server started.
    vm_path :: [file:filename()],
    flags = #{} :: map(),
    %% The open files that belong here.
    files = [] :: [{RealPath :: binary(), own | library}],
    %% Those of all open files, since projects may share headers.
    texts = #{} :: #{RealPath :: binary() => binary()},
    %% Kept for as long as only texts change.
    plan = none :: stt_plan:plan() | none,
    %% What is left to check: the edited files and then the whole project, or that alone.
    due = nothing :: {edited, [RealPath :: binary()]} | whole | nothing,
    %% Those of the last whole check.
    modules = none :: [map()] | none,
    %% What the last plan was made from.
    places = [] :: [file:filename()],
    disk = none :: stt_lsp_disk:state() | none
}).
-opaque workspace() :: #workspace{}.
-type scope() :: {Name :: binary(), OpenFiles :: [binary()], IsWhole :: boolean()}.
-type outcome() :: {checked, scope(), Json :: binary(), [stt_resident:gap()]} | {failed, scope(), binary()}.

%% It lasts until it is closed, or the calling process ends.
-spec new(Root :: file:filename() | none, VmPath :: [file:filename()]) -> workspace().
new(Root, VmPath) -> #workspace{root = Root, vm_path = VmPath, table = stt_resident:new()}.

-spec close(workspace()) -> ok.
close(#workspace{table = Table}) -> stt_resident:delete(Table).

%% For when anything may have changed: the open files, the project's files, or how they are built.
-spec renew(Files :: [{binary(), own | library}], Flags :: map(), workspace()) -> workspace().
renew(Files, Flags, #workspace{table = Table} = Workspace) ->
    stt_resident:retry(Table),
    Workspace#workspace{files = Files, flags = Flags, plan = none, due = whole}.

-spec update(Texts :: #{binary() => binary()}, workspace()) -> workspace().
update(Texts, #workspace{texts = Before, due = Due, plan = Plan, table = Table} = Workspace) ->
    Changed = [Path || {Path, Text} <- maps:to_list(Texts), Text =/= maps:get(Path, Before, none)],
    {Own, Foreign} = lists:partition(fun(Path) -> has(Path, Workspace) end, Changed),
    Edited = [Path || {edited, Paths} <- [Due], Path <- Paths] ++ lists:filter(fun is_source/1, Own),
    %% A change that leaves every text as it was still has a new version to publish.
    IsAffected = Own =/= [] orelse Changed =:= [] orelse Foreign -- stt_resident:paths(Table) =/= Foreign,
    Workspace#workspace{texts = Texts, due = if Edited =/= [], Plan =/= none -> {edited, lists:usort(Edited)};
                                                IsAffected -> whole;
                                                true -> Due
                                             end}.

-spec root(workspace()) -> file:filename() | none.
root(#workspace{root = Root}) -> Root.

-spec name(workspace()) -> binary().
name(#workspace{root = none}) -> <<>>;
name(#workspace{root = Root}) -> <<_/binary>> = unicode:characters_to_binary(Root).

%% Whether this open file belongs here.
-spec has(Path :: binary(), workspace()) -> boolean().
has(Path, #workspace{files = Files}) -> lists:keymember(Path, 1, Files).

-spec is_source(unicode:chardata()) -> boolean().
is_source(Path) ->
    File = unicode:characters_to_list(Path),
    filename:extension(File) =:= ".erl" orelse stt_escript:is_script(File).

-spec is_checked(workspace()) -> boolean().
is_checked(#workspace{due = Due}) -> Due =:= nothing.

-spec is_disk_changed(workspace()) -> boolean().
is_disk_changed(#workspace{disk = Disk}) -> Disk =/= none andalso stt_lsp_disk:is_changed(Disk).

%% Gives up the check that is due, until something changes.
-spec abandon(Why :: term(), workspace()) -> {outcome(), workspace()}.
abandon(Why, Workspace) -> abandon(Why, os:system_time(nanosecond), Workspace).

-spec abandon(Why :: term(), Start :: integer(), workspace()) -> {outcome(), workspace()}.
abandon(Why, Start, #workspace{root = Root, places = Places} = Workspace) ->
    Settings = [File || {stt_project, {File, _}} <- [Why]]
        ++ [File || Root =/= none, File <- [Root, stt_project_rebar:config_file(Root)]],
    {{failed, scope(Workspace), unicode:characters_to_binary(stt_command:format_error(Why))},
     Workspace#workspace{due = nothing, plan = none, disk = disk(Settings ++ Places, Start, Workspace)}}.

-spec scope(workspace()) -> scope().
scope(#workspace{files = Files} = Workspace) -> {name(Workspace), [Path || {Path, _} <- Files], true}.

-spec disk([file:filename()], Start :: integer(), workspace()) -> stt_lsp_disk:state().
disk(Places, Start, #workspace{table = Table}) -> stt_lsp_disk:note(Places ++ stt_resident:paths(Table), Start).

%% Does the next check that is due. The modules that depend on an edited one take longer than it does, so they wait.
-spec check(workspace()) -> {outcome(), workspace()}.
check(#workspace{due = Due} = Workspace) ->
    Start = os:system_time(nanosecond),
    try
        check(Due, plan(Workspace), Start, Workspace)
    catch
        throw:{?MODULE, Why} -> abandon(Why, Start, Workspace)
    end.

-spec check({edited, [binary()]} | whole, stt_plan:plan(), Start :: integer(), workspace()) -> {outcome(), workspace()}.
check({edited, Paths}, #{options := Options} = Plan, _, #workspace{modules = Modules} = Workspace) ->
    Names = lists:map(fun filename:basename/1, Paths),
    Others = [binary_to_atom(Module) || #{module := Module, file := File} <- Modules,
                                        not lists:member(filename:basename(File), Names)],
    Extra = #{task => check, exclude_mods => Others ++ maps:get(exclude_mods, Options, [])},
    {Memory, Result} = execute(Plan, part, Extra, Workspace),
    stt_resident:sweep(Memory, part),
    {report({name(Workspace), Paths, false}, Result, Memory, Workspace), Workspace#workspace{due = whole}};
check(whole, Plan, Start, Workspace) ->
    {Memory, #{modules := Modules} = Result} = execute(Plan, whole, #{task => check}, Workspace),
    stt_resident:sweep(Memory, whole),
    %% Only a new plan takes in what has come or gone, so only then is the disk's state noted anew.
    Noted = case Workspace of
                #workspace{plan = none} ->
                    Places = stt_lsp_disk:places(Plan),
                    Workspace#workspace{places = Places, disk = disk(Places, Start, Workspace)};
                #workspace{disk = Disk, table = Table} ->
                    Workspace#workspace{disk = stt_lsp_disk:extend(stt_resident:paths(Table), Start, Disk)}
            end,
    {report(scope(Workspace), Result, Memory, Workspace),
     Noted#workspace{due = nothing, plan = Plan, modules = Modules}}.

-spec report(scope(), Result :: map(), stt_resident:memory(), workspace()) -> outcome().
report(Scope, #{skipped := Skipped, modules := Modules} = Result, Memory, Workspace) ->
    {Refusals, Gaps} = stt_resident:unread(Memory),
    Unread = Skipped ++ Refusals ++ uncompiled(Modules, Workspace) ++ without_beams(Skipped, Workspace),
    {checked, Scope, stt_report:render(json, Result#{skipped := Unread, texts := #{}}), Gaps}.

-spec execute(stt_plan:plan(), whole | part, Extra :: map(), workspace()) -> {stt_resident:memory(), Result :: map()}.
execute(#{options := Options, loading := Loading} = Plan, Extent, Extra, #workspace{table = Table} = Workspace) ->
    %% The disk makes the start quick. What follows is mostly text that will never be seen again.
    Disk = stt_cache:open(Workspace#workspace.modules =:= none andalso stt_command:cache(Options)),
    Memory = stt_resident:round(Table, {Options, Loading}, Disk),
    Load = fun(File, Settings, Cache) -> stt_resident:load(Memory, File, Settings, Cache) end,
    VmPath = Workspace#workspace.vm_path,
    List = fun(CodePath) -> stt_resident:library(Memory, CodePath, VmPath, Extent) end,
    Run = Extra#{texts => Workspace#workspace.texts, cache => {resident, Memory}, load => Load, list_library => List},
    {Memory, must(stt_command:execute(Plan, fun(_) -> [] end, Run))}.

-spec must({ok, Value} | {error, term()}) -> Value.
must({ok, Value}) -> Value;
must({error, Why}) -> throw({?MODULE, Why}).

%% Without a project, the open files are checked with those beside them.
-spec plan(workspace()) -> stt_plan:plan().
plan(#workspace{plan = none, root = Root, flags = Flags, files = Files}) ->
    Sources = [unicode:characters_to_list(Path) || {Path, own} <- Files, is_source(Path)],
    Around = case Root of
                 none -> [shown(File) || Folder <- lists:usort(lists:map(fun filename:dirname/1, Sources)),
                                         File <- stt_files:with_extension(Folder, ".erl")];
                 _ -> [{project, Root}]
             end,
    {Saved, Unsaved} = lists:partition(fun filelib:is_regular/1, lists:map(fun shown/1, Sources)),
    #{targets := Targets} = Plan = must(stt_command:prepare(Around ++ Saved, Flags)),
    Plan#{targets := Targets ++ [{unsaved, File} || File <- Unsaved]};
plan(#workspace{plan = Plan}) ->
    Plan.

-spec shown(file:filename()) -> file:filename().
shown(Path) -> stt_path:relative(Path, stt_path:real(".")).

%% Elixir is checked from its beams, since compiling it would run its macros.
-spec uncompiled(Modules :: [map()], workspace()) -> [stt_files:skipped()].
uncompiled(Modules, #workspace{texts = Texts, files = Files}) ->
    Edited = [Path || {Path, own} <- Files, filename:extension(Path) =:= <<".ex">>,
                      stt_elixir_source:text(unicode:characters_to_list(Path)) =/= map_get(Path, Texts)],
    Saved = [Source || #{outdated_by := Source} <- Modules, stt_elixir_source:is_source(Source)],
    [stt_files:skipped(Path, "it has changed since its beams were made; save it, and run mix compile")
     || Path <- Edited ++ Saved].

%% What is said of a whole folder is said in each of its open Elixir files.
-spec without_beams([stt_files:skipped()], workspace()) -> [stt_files:skipped()].
without_beams(Skipped, #workspace{root = Root, files = Files}) ->
    [stt_files:skipped(Path, Reason)
     || {Path, own} <- Files, filename:extension(Path) =:= <<".ex">>,
        Reason <- ["Elixir is checked from beams, and it is in no project" || Root =:= none]
            ++ [Why || #{file := Folder, reason := Why} <- Skipped, filelib:is_dir(Folder),
                       stt_path:is_within(unicode:characters_to_list(Path), stt_path:real(Folder))]].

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
    [{unsaved, shown(Source)} || is_source(Source)]
        ++ [File || stt_elixir_source:is_source(Source), #{file := File, source := Other} <- Modules,
                    filename:basename(Other) =:= filename:basename(Path), stt_path:real(Other) =:= Source];
targets({module, Name}, Modules) ->
    Aliased = [File || <<"Elixir", Suffix/binary>> <- [Name], #{module := Module, file := File} <- Modules,
                       binary:longest_common_suffix([Module, Suffix]) =:= byte_size(Suffix)],
    Exact = [File || #{module := Module, file := File} <- Modules, Module =:= Name],
    hd([Files || [_ | _] = Files <- [Exact, Aliased]] ++ [[binary_to_atom(Name) || byte_size(Name) < 256]]).
