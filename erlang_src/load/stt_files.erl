%% From targets to files, and from a library module's name to its file.
-module(stt_files).

-export([targets/2, library/1, folders/1, with_extension/2, unlisted/1, module_name/1, skipped/2]).
-export_type([skipped/0, library/0, target/0, code_path/0]).

-include_lib("kernel/include/file.hrl").

-type skipped() :: #{file := binary(), reason := binary()}.
%% An unsaved file is in an editor, and perhaps not on the disk.
-type target() :: file:filename_all() | module() | {unsaved, file:filename()}.
-type library() :: #{binary() => file:filename()}.
%% Folders of beams, folders of sources, perhaps without some files, and the beams of a folder that are to be passed by.
-type code_path() :: [entry()].
-type entry() :: file:filename() | {sources, file:filename()} | {sources, file:filename(), Except :: [file:filename()]}
               | {gone, file:filename(), Beams :: [file:filename()]}.

%% The modules on the code path, the first of each name. Of a project's own folders, the sources count.
-spec library(code_path()) -> library().
library(CodePath) ->
    %% A release may lack this folder.
    Preloaded = [filename:join(Erts, "ebin") || [_ | _] = Erts <- [code:lib_dir(erts)]],
    Folders = CodePath ++ [Folder || Folder <- code:get_path(), Folder =/= "."] ++ Preloaded,
    Gone = [Beam || {gone, _, Beams} <- CodePath, Beam <- Beams],
    maps:from_list([Module || Folder <- lists:reverse(Folders), {_, File} = Module <- modules(Folder),
                              not lists:member(File, Gone)]).

-spec modules(entry()) -> [{Name :: binary(), file:filename()}].
modules({gone, _, _}) ->
    [];
modules({sources, Folder}) ->
    modules(Folder, ".erl");
modules({sources, Folder, Except}) ->
    [Module || {_, File} = Module <- modules(Folder, ".erl"), not lists:member(File, Except)];
modules(Folder) ->
    case modules(Folder, ".beam") of
        [] -> [{module_name(Beam), Beam} || Beam <- stt_archive:beams(Folder)];
        Beams -> Beams
    end.

-spec modules(file:filename(), Extension :: string()) -> [{Name :: binary(), file:filename()}].
modules(Folder, Extension) ->
    %% OTP alone has a thousand, so the folder is put in normal form once.
    Prefix = lists:droplast(filename:join(Folder, "_")),
    [{unicode:characters_to_binary(lists:sublist(Name, length(Name) - length(Extension))), Prefix ++ Name}
     || Name <- names(Folder), lists:suffix(Extension, Name)].

-spec with_extension(Folder :: file:filename(), Extension :: string()) -> [file:filename()].
with_extension(Folder, Extension) -> lists:sort([File || {_, File} <- modules(Folder, Extension)]).

%% What `with_extension/2' and `folders/1' cannot give of a folder.
-spec unlisted(file:filename()) -> [skipped()].
unlisted(Folder) ->
    case prim_file:list_dir_all(Folder) of
        {ok, Names} -> misnamed(Folder, Names);
        {error, Why} -> [unreadable(Folder, Why)]
    end.

%% Without hidden names, and those that are not valid UTF-8.
-spec names(file:filename()) -> [string()].
names(Folder) -> [Name || {ok, Names} <- [prim_file:list_dir_all(Folder)], [First | _] = Name <- Names, First =/= $.].

%% A folder and all below it, or nothing if it is no folder.
-spec folders(file:filename()) -> [file:filename()].
folders(Path) -> folders(Path, []).

-spec folders(file:filename(), Above :: [term()]) -> [file:filename()].
folders(Path, Above) ->
    [Folder || {ok, #file_info{type = directory, major_device = Device, inode = Inode}}
                   <- [prim_file:read_file_info(Path, [{time, posix}])],
               not lists:member({Device, Inode}, Above),
               Folder <- [Path | [Inner || Name <- lists:sort(names(Path)), not is_code(Name),
                                           Inner <- folders(filename:join(Path, Name), [{Device, Inode} | Above])]]].

%% The module that a file of this name is expected to hold.
-spec module_name(file:filename_all()) -> binary().
module_name(File) -> <<_/binary>> = unicode:characters_to_binary(filename:rootname(filename:basename(File))).

-spec targets([target()], library()) -> {[file:filename()], [skipped()]}.
targets(Targets, Library) ->
    lists:partition(fun erlang:is_list/1, lists:uniq(expand(Targets, fun(Target) -> target(Target, Library) end))).

%% The regular files that hold code stand for themselves, and are told at one go. `Look' is asked about the rest.
-spec expand([target()], Look :: fun((target()) -> Found)) -> Found when Found :: [file:filename() | skipped()].
expand(Targets, Look) ->
    Named = [Path || Path <- Targets, io_lib:char_list(Path), is_code(Path)],
    IsFile = maps:from_list(lists:zip(Named, stt_nif:are_files(lists:map(fun stt_path:native/1, Named)))),
    lists:flatmap(fun(Target) when map_get(Target, IsFile) -> [Target]; (Target) -> Look(Target) end, Targets).

-spec target(target(), library()) -> [file:filename() | skipped()].
target(Module, Library) when is_atom(Module) ->
    Name = atom_to_binary(Module),
    case {code:is_loaded(Module), Library} of
        {{file, [_ | _] = File}, _} -> target(File, Library);
        {_, #{Name := File}} -> [File];
        _ -> [skipped(Name, "no such module is on the code path; compile it, or give its file")]
    end;
target({unsaved, File}, _) ->
    [File];
target(Target, _) ->
    case try unicode:characters_to_list(Target) catch error:badarg -> error end of
        Path when is_list(Path) -> path(Path);
        _ -> [skipped(io_lib:format("~0tP", [Target, 20]), "this is no module, and no path in UTF-8; give one")]
    end.

-spec path(string()) -> [file:filename() | skipped()].
path(Path) ->
    IsSource = lists:member(filename:extension(Path), [".yrl", ".xrl"]) orelse stt_escript:is_script(Path),
    IsElixir = stt_elixir_source:is_source(Path),
    case {stt_archive:beams(Path), walk(Path, [])} of
        {[], []} ->
            case file:read_file_info(Path) of
                {ok, #file_info{type = directory}} ->
                    [skipped(Path, "this folder holds no .erl, .beam or .stt file or escript; name one that does")];
                {ok, _} when IsSource -> [Path];
                {ok, _} when IsElixir -> [skipped(Path, "Elixir is checked from beams, and it has none; compile it")];
                {ok, _} -> [skipped(Path, "this is not a .erl, .beam or .stt file or escript; name one, or a folder")];
                {error, Why} -> [unreadable(Path, Why)]
            end;
        {[], Found} -> Found;
        {Archived, _} -> Archived
    end.

-spec walk(file:filename(), [term()]) -> [file:filename() | skipped()].
walk(Path, Above) ->
    IsCode = is_code(Path),
    case file:read_file_info(Path, [raw, {time, posix}]) of
        {ok, #file_info{type = directory, major_device = Device, inode = Inode}} ->
            case {lists:member({Device, Inode}, Above), file:list_dir_all(Path)} of
                {true, _} -> [skipped(Path, "this link leads back to a folder above it; remove it, or name the files")];
                {_, {ok, Names}} ->
                    Inside = [filename:join(Path, Name) || [First | _] = Name <- lists:sort(Names), First =/= $.],
                    expand(Inside, fun(Inner) -> walk(Inner, [{Device, Inode} | Above]) end) ++ misnamed(Path, Names);
                {_, {error, Why}} -> [unreadable(Path, Why)]
            end;
        {ok, #file_info{type = regular}} when IsCode -> [Path];
        {ok, #file_info{type = regular}} -> [Path || stt_escript:is_source(Path)];
        {error, Why} when IsCode; Why =:= eloop -> [unreadable(Path, Why)];
        _ -> []
    end.

%% A name that is not valid UTF-8 comes as a binary.
-spec misnamed(Folder :: file:filename(), Names :: [file:filename_all()]) -> [skipped()].
misnamed(Folder, Names) ->
    [skipped(Shown, "its name is not valid UTF-8; rename it")
     || <<First, _/binary>> = Name <- lists:sort(Names), First =/= $.,
        Shown <- [filename:join(Folder, binary_to_list(Name))],
        is_code(Shown) orelse filelib:is_dir(filename:join(Folder, Name))].

-spec is_code(file:filename()) -> boolean().
is_code(Path) -> lists:member(filename:extension(Path), [".erl", ".beam", ".stt"]).

-spec unreadable(file:filename(), atom()) -> skipped().
unreadable(Path, eloop) -> skipped(Path, "this link leads back to itself; remove it, or name the files");
unreadable(Path, Why) -> skipped(Path, [file:format_error(Why), "; check the path and its permissions"]).

-spec skipped(unicode:chardata(), unicode:chardata()) -> skipped().
skipped(File, Reason) ->
    #{file => unicode:characters_to_binary(File), reason => unicode:characters_to_binary(Reason)}.
