%% The projects of the editor's folders and open files. Each has a workspace, and so have the files in no project.
-module(stt_lsp_projects).

-export([new/1, enter/2, update/3, due/1, replace/2, of_file/2, is_disk_changed/1]).
-export_type([projects/0]).

-record(projects, {
    flags :: map(),
    vm_path :: [file:filename()],
    folders = [] :: [file:filename()],
    texts = #{} :: #{RealPath :: binary() => binary()},
    %% In the order in which they are to be checked.
    workspaces = [] :: [stt_lsp_workspace:workspace()]
}).
-opaque projects() :: #projects{}.
-type root() :: file:filename() | none.

%% The paths in the flags start at the folder that the server was started in.
-spec new(Flags :: map()) -> projects().
new(Flags) -> #projects{flags = stt_options:map_paths(fun stt_path:absolute/1, Flags), vm_path = code:get_path()}.

%% The server goes on as the command would if it were started in the first folder.
-spec enter(Folders :: [binary()], projects()) -> projects().
enter(Folders, #projects{workspaces = Workspaces} = Projects) ->
    _ = [file:set_cwd(First) || Workspaces =:= [], [First | _] <- [Folders]],
    Named = lists:map(fun unicode:characters_to_list/1, Folders),
    Projects#projects{folders = Named ++ ["." || Named =:= [], Workspaces =:= []]}.

%% Also gives the names of the workspaces that are no more.
-spec update(text | project, Texts :: [{binary(), binary()}], projects()) -> {[binary()], projects()}.
update(Change, Open, #projects{texts = Before, workspaces = Old} = Projects) ->
    Texts = maps:from_list(Open),
    Edited = [Path || {Path, Text} <- Open, Text =/= maps:get(Path, Before, none)],
    Current = case Change of text -> Old; project -> workspaces(maps:keys(Texts), Projects) end,
    Left = [Each || Each <- Old, named_as(Each, Current) =:= []],
    lists:foreach(fun stt_lsp_workspace:close/1, Left),
    HasEdit = fun(Workspace) -> lists:any(fun(Path) -> stt_lsp_workspace:has(Path, Workspace) end, Edited) end,
    {Urgent, Others} = lists:partition(HasEdit, [stt_lsp_workspace:update(Texts, Each) || Each <- Current]),
    {lists:map(fun stt_lsp_workspace:name/1, Left), Projects#projects{texts = Texts, workspaces = Urgent ++ Others}}.

-spec named_as(Workspace, [Workspace]) -> [Workspace] when Workspace :: stt_lsp_workspace:workspace().
named_as(Workspace, Others) ->
    [Other || Other <- Others, stt_lsp_workspace:name(Other) =:= stt_lsp_workspace:name(Workspace)].

-spec workspaces(Open :: [binary()], projects()) -> [stt_lsp_workspace:workspace()].
workspaces(Open, #projects{flags = Flags, folders = Folders} = Projects) ->
    Find = fun(Folder) ->
        hd([Root || not maps:get(no_project, Flags, false), {ok, Root} <- [stt_project:root(Folder)]] ++ [none])
    end,
    Main = lists:uniq(lists:map(Find, Folders)) -- [none],
    Broken = [Root || Root <- Main, {error, _} <- [stt_project:read(Root, default)]],
    Placed = [{Root, Paths} || {Folder, Paths} <- maps:to_list(maps:groups_from_list(fun folder/1, Open)),
                               Root <- [root(Folder, Broken, Find)]],
    Known = Main ++ [Root || {Root, _} <- Placed, Root =/= none],
    %% A library's file is not checked, but a hover in it needs a workspace.
    Files = [case is_library(folder(Path), Root, Main, Known) of
                 true -> {hd(Main ++ [none]), Path, library};
                 false -> {Root, Path, own}
             end || {Root, Paths} <- Placed, Path <- Paths],
    Roots = lists:uniq(Main ++ [Root || {Root, _, _} <- Files]),
    %% These flags are meant for a project, if there is one.
    Loose = case Roots of [none] -> Flags; _ -> maps:without([profile, apps, exclude_apps], Flags) end,
    [stt_lsp_workspace:renew([{Path, Kind} || {Owner, Path, Kind} <- Files, Owner =:= Root],
                             if Root =:= none -> Loose; true -> Flags end,
                             workspace(Root, Projects))
     || Root <- Roots].

-spec folder(binary()) -> file:filename().
folder(Path) -> unicode:characters_to_list(filename:dirname(Path)).

%% While an umbrella's configuration cannot be read, its applications would pass for projects without its settings.
-spec root(file:filename(), Broken :: [file:filename()], Find :: fun((file:filename()) -> root())) -> root().
root(Folder, Broken, Find) ->
    case [Root || Root <- Broken, stt_path:is_within(Folder, Root)] of
        [Root | _] -> Root;
        [] -> Find(Folder)
    end.

%% Going to a definition opens files that are not the user's to mend, unless the editor has their project open.
-spec is_library(file:filename(), root(), Main :: [file:filename()], Known :: [file:filename()]) -> boolean().
is_library(Folder, Root, Main, Known) ->
    Libraries = [code:lib_dir() | [filename:join(Each, Name) || Each <- Known, Name <- ["_build", "deps"]]],
    IsOpen = fun(Library) -> lists:member(Root, Main) andalso stt_path:is_within(Root, Library) end,
    lists:any(fun(Library) -> stt_path:is_within(Folder, Library) andalso not IsOpen(Library) end,
              stt_path:all_real(Libraries)).

-spec workspace(root(), projects()) -> stt_lsp_workspace:workspace().
workspace(Root, #projects{workspaces = Old, vm_path = VmPath}) ->
    case [Each || Each <- Old, stt_lsp_workspace:root(Each) =:= Root] of
        [Workspace] -> Workspace;
        [] -> stt_lsp_workspace:new(Root, VmPath)
    end.

%% The workspace to check next.
-spec due(projects()) -> {ok, stt_lsp_workspace:workspace()} | none.
due(#projects{workspaces = Workspaces}) ->
    hd([{ok, Workspace} || Workspace <- Workspaces, not stt_lsp_workspace:is_checked(Workspace)] ++ [none]).

-spec replace(stt_lsp_workspace:workspace(), projects()) -> projects().
replace(New, #projects{workspaces = Workspaces} = Projects) ->
    Projects#projects{workspaces = [hd(named_as(Old, [New]) ++ [Old]) || Old <- Workspaces]}.

%% Of an open file.
-spec of_file(Path :: binary(), projects()) -> stt_lsp_workspace:workspace().
of_file(Path, #projects{workspaces = Workspaces}) ->
    hd([Workspace || Workspace <- Workspaces, stt_lsp_workspace:has(Path, Workspace)]).

-spec is_disk_changed(projects()) -> boolean().
is_disk_changed(#projects{workspaces = Workspaces}) -> lists:any(fun stt_lsp_workspace:is_disk_changed/1, Workspaces).
