%% What the language server remembers from one check to the next: the cache's entries, and each file's translation.
%% All that a finished check did not use is forgotten, so the memory does not grow with the edits.
-module(stt_resident).

-export([new/0, delete/1, round/3, sweep/2, read/2, write/3, load/4, library/4, unread/1, paths/1, retry/1]).
-export_type([table/0, memory/0, gap/0]).

-include_lib("kernel/include/file.hrl").

%% Its rows are `{Key, Used, Made, Value}', with the last round that used the value and the one that made it.
-opaque table() :: ets:table().

-record(memory, {
    table :: ets:table(),
    round :: integer(),
    %% Stands for all that decides how files are read, apart from their contents.
    settings :: binary(),
    disk :: stt_cache:cache()
}).
-opaque memory() :: #memory{}.

%% A file's translation holds while the stamps do. Of a file that does not compile, the functions that do are
%% translated; failing that, it keeps its last translation.
-record(loaded, {
    settings = none :: binary() | none,
    stamps = [] :: [{RealPath :: binary(), stamp()}],
    %% The files that decide its compiler's options, with their times.
    build = {[], []} :: {[binary()], [integer()]},
    unit = none :: stt_load:unit() | none,
    refusal = none :: stt_files:skipped() | none,
    gaps = [] :: [stt_recover:gap()],
    %% The forms of an open file's functions, as they were last translated.
    functions = term_to_binary([]) :: binary()
}).
-type gap() :: {File :: binary(), FirstLine :: pos_integer(), LastLine :: pos_integer()}.
-type stamp() :: {unsaved, binary()} | {Size :: integer(), Changed :: integer(), Inode :: integer()} | missing
               | (Unsettled :: reference()).

%% It lasts as long as the calling process.
-spec new() -> table().
new() ->
    Table = ets:new(?MODULE, [public]),
    ets:insert(Table, {swept, 0}),
    Table.

-spec delete(table()) -> ok.
delete(Table) ->
    true = ets:delete(Table),
    ok.

%% For one check. The cache on disk stands behind the table.
-spec round(table(), Settings :: term(), stt_cache:cache()) -> memory().
round(Table, Settings, Disk) ->
    #memory{table = Table, round = erlang:unique_integer([monotonic, positive]), disk = Disk,
            settings = erlang:md5(term_to_binary(Settings))}.

%% Forgets what this round did not use. A check of a part can speak only for what was made since the last whole one.
-spec sweep(memory(), whole | part) -> ok.
sweep(#memory{table = Table, round = Round, disk = Disk}, whole) ->
    _ = ets:select_delete(Table, [{{'_', '$1', '_', '_'}, [{'<', '$1', Round}], [true]}]),
    ets:insert(Table, {swept, Round}),
    stt_cache:trim(Disk);
sweep(#memory{table = Table, round = Round}, part) ->
    IsPassing = [{'<', '$1', Round}, {'>', '$2', ets:lookup_element(Table, swept, 2)}],
    _ = ets:select_delete(Table, [{{{entry, '_'}, '$1', '$2', '_'}, IsPassing, [true]}]),
    ok.

-spec read(memory(), term()) -> {ok, term()} | error.
read(#memory{disk = Disk} = Memory, Key) ->
    case recall(Memory, {entry, Key}) of
        [Value] ->
            {ok, Value};
        [] ->
            Stored = stt_cache:read(Disk, Key),
            _ = [keep(Memory, {entry, Key}, Value) || {ok, Value} <- [Stored]],
            Stored
    end.

-spec write(memory(), term(), term()) -> ok.
write(#memory{disk = Disk} = Memory, Key, Value) ->
    keep(Memory, {entry, Key}, Value),
    stt_cache:write(Disk, Key, Value).

-spec recall(memory(), term()) -> [term()].
recall(#memory{table = Table, round = Round}, Key) ->
    _ = ets:update_element(Table, Key, {2, Round}),
    [Value || {_, _, _, Value} <- ets:lookup(Table, Key)].

-spec keep(memory(), term(), term()) -> true.
keep(#memory{table = Table, round = Round}, Key, Value) -> ets:insert(Table, {Key, Round, Round, Value}).

%% In place of `stt_files:library/1'. A check of a part takes what the last whole one found. What the VM's path has
%% gained since the server's start, it has gained for the headers and transforms of some project, perhaps another.
-spec library(memory(), stt_files:code_path(), PathAtStart :: [file:filename()], whole | part) -> stt_files:library().
library(Memory, CodePath, PathAtStart, Extent) ->
    case [Known || Extent =:= part, Known <- recall(Memory, {library, CodePath})] of
        [Library] ->
            Library;
        [] ->
            Foreign = code:get_path() -- (PathAtStart ++ [filename:absname(Own) || Own <- CodePath, is_list(Own)]),
            Hidden = [{gone, Ebin, stt_files:with_extension(Ebin, ".beam")} || Ebin <- Foreign],
            Library = stt_files:library(CodePath ++ Hidden),
            keep(Memory, {library, CodePath}, Library),
            Library
    end.

%% In place of `stt_load:file/3'. The option `texts' has real paths, as binaries.
-spec load(memory(), file:filename(), map(), stt_cache:cache()) -> stt_load:unit() | stt_files:skipped().
load(#memory{settings = Settings} = Memory, File, Options, Cache) ->
    Now = os:system_time(second),
    Stamp = fun(Path) -> {Path, stamp(Path, maps:get(texts, Options, #{}), Now)} end,
    #loaded{stamps = Stamps, build = {Inputs, Times}} = Before = hd(recall(Memory, {file, File}) ++ [#loaded{}]),
    case Before#loaded.settings =:= Settings andalso [Stamp(Path) || {Path, _} <- Stamps] =:= Stamps
        andalso (Inputs =:= [] orelse stt_nif:write_times(Inputs) =:= Times) of
        true ->
            outcome(Before);
        false ->
            Build = [stt_path:native(Path) || filename:extension(File) =/= ".beam",
                                              Path <- stt_builds:inputs(File, stt_builds:of_file(File, Options))],
            Built = {Build, stt_nif:write_times(Build)},
            #loaded{unit = Unit, refusal = Refusal} = New = translate(File, Options, Cache, Before),
            Paths = [File | [Path || #{source := Source} <- [Unit], Path <- [Source | maps:get(includes, Unit, [])]]],
            %% Without a new translation, it is not known which headers it needs.
            Unknown = [Path || Refusal =/= none, Path <- maps:keys(maps:get(texts, Options, #{})),
                               filename:extension(Path) =:= <<".hrl">>],
            Loaded = New#loaded{settings = Settings, build = Built,
                                stamps = [Stamp(Path) || Path <- lists:usort(lists:map(fun real/1, Paths) ++ Unknown)]},
            keep(Memory, {file, File}, Loaded),
            outcome(Loaded)
    end.

-spec translate(file:filename(), map(), stt_cache:cache(), Before :: #loaded{}) -> #loaded{}.
translate(File, Options, Cache, #loaded{functions = Last} = Before) ->
    Load = fun(Revise) -> stt_load:file(File, Options#{revise => Revise}, Cache) end,
    Kept = fun(Forms) ->
        term_to_binary([Form || stt_load_file:unsaved(File, Options) =/= error, {function, _, _, _, _} = Form <- Forms])
    end,
    Recover = fun(Broken, Compiling) ->
        Text = stt_load_file:contents(File, Options),
        {Forms, Gaps} = stt_recover:forms(Broken, Compiling, Text, binary_to_term(Last)),
        {Forms, #loaded{functions = Kept(Forms), gaps = Gaps}}
    end,
    Noted = fun(Unit) -> (maps:get(revision, Unit, #loaded{}))#loaded{unit = maps:remove(revision, Unit)} end,
    case Load(fun(Forms, _) -> {Forms, #loaded{functions = Kept(Forms)}} end) of
        #{module := _} = Unit ->
            Noted(Unit);
        Skipped ->
            case lists:member(filename:extension(File), [".beam", ".stt", ".yrl", ".xrl"]) orelse Load(Recover) of
                #{module := _} = Unit -> (Noted(Unit))#loaded{refusal = Skipped};
                _ -> Before#loaded{refusal = Skipped, gaps = []}
            end
    end.

-spec outcome(#loaded{}) -> stt_load:unit() | stt_files:skipped().
outcome(#loaded{unit = none, refusal = Skipped}) -> Skipped;
outcome(#loaded{unit = Unit}) -> Unit.

-spec real(file:filename_all()) -> binary().
real(Path) -> <<_/binary>> = unicode:characters_to_binary(stt_path:real(Path)).

%% Times are in whole seconds, so a file that has only just changed may change again unseen.
-spec stamp(binary(), Texts :: #{binary() => binary()}, Now :: integer()) -> stamp().
stamp(Path, Texts, _) when is_map_key(Path, Texts) ->
    {unsaved, map_get(Path, Texts)};
stamp(Path, _, Now) ->
    case prim_file:read_file_info(Path, [{time, posix}]) of
        {ok, #file_info{ctime = Changed}} when abs(Changed - Now) =< 1 -> make_ref();
        {ok, #file_info{size = Size, ctime = Changed, inode = Inode}} -> {Size, Changed, Inode};
        {error, _} -> missing
    end.

%% The files of this round for which something else stood in, and the lines for which it did if not for all.
-spec unread(memory()) -> {[stt_files:skipped()], [gap()]}.
unread(#memory{table = Table, round = Round}) ->
    Unread = [Loaded || {_, Used, _, #loaded{unit = #{}} = Loaded} <- refused(Table), Used >= Round],
    {[Refusal || #loaded{refusal = Refusal} <- Unread],
     [{File, First, Last} || #loaded{refusal = #{file := File}, gaps = Gaps} <- Unread, {First, Last} <- Gaps]}.

%% The real paths of all that the translations were made from.
-spec paths(table()) -> [binary()].
paths(Table) ->
    All = ets:select(Table, [{{{file, '_'}, '_', '_', '$1'}, [], [{element, #loaded.stamps, '$1'}]}]),
    lists:usort([Path || Stamps <- All, {Path, _} <- Stamps]).

%% What could not be read may have lacked a file that is there now.
-spec retry(table()) -> ok.
retry(Table) ->
    _ = [ets:update_element(Table, Key, {4, Loaded#loaded{settings = none}}) || {Key, _, _, Loaded} <- refused(Table)],
    ok.

-spec refused(table()) -> [{Key :: term(), Used :: integer(), Made :: integer(), #loaded{}}].
refused(Table) ->
    ets:select(Table, [{{{file, '_'}, '_', '_', '$1'}, [{is_map, {element, #loaded.refusal, '$1'}}], ['$_']}]).
