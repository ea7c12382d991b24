%% A cache on disk, keyed by content. Whatever goes wrong with it costs time and nothing else.
-module(stt_cache).

-export([open/1, is_on_disk/1, digest/2, read/2, read_all/2, write/3, fetch/3, trim/1]).
-export_type([cache/0]).

-define(MAX_BYTES, 400_000_000).

-opaque cache() :: none | {resident, stt_resident:memory()} | {Folder :: binary(), Version :: binary()}.

-spec open(false | default | {resident, stt_resident:memory()} | file:filename_all()) -> cache().
open({resident, _} = Cache) ->
    Cache;
open(false) ->
    none;
open(default) ->
    try filename:basedir(user_cache, "stt") of Folder -> open(Folder) catch error:_ -> none end;
open(Folder) ->
    _ = filelib:ensure_path(Folder),
    case stt_path:native(Folder) of <<>> -> none; Path -> {Path, version()} end.

-spec is_on_disk(cache()) -> boolean().
is_on_disk(Cache) -> is_tuple(Cache) andalso is_binary(element(1, Cache)).

%% Changes with the code that makes the entries.
-spec version() -> binary().
version() ->
    Ebin = stt_path:native(filename:dirname(code:which(?MODULE))),
    Beams = [<<Ebin/binary, $/, Name/binary>> || {<<"stt_", _/binary>> = Name, _, _} <- stt_nif:list_folder(Ebin)],
    Code = [erlang:crc32(Beam) || <<_/binary>> = Beam <- stt_nif:read_files(lists:sort(Beams))],
    Nif = stt_nif:library() ++ ".so",
    Built = {filelib:file_size(Nif, prim_file), stt_path:modified(Nif)},
    erlang:md5(term_to_binary({Code, Built, erlang:system_info(version)})).

%% A key for this content, which is not worth hashing without a cache.
-spec digest(cache(), iodata()) -> binary().
digest(none, _) -> <<>>;
digest(_, Content) -> erlang:md5(Content).

-spec path({binary(), binary()}, term()) -> binary().
path({Folder, Version}, Key) ->
    Hash = binary:encode_hex(erlang:md5(term_to_binary({Version, Key}))),
    <<Folder/binary, $/, Hash/binary, ".stt-cache">>.

-spec read(cache(), term()) -> {ok, term()} | error.
read({resident, Memory}, Key) ->
    stt_resident:read(Memory, Key);
read(none, _) ->
    error;
read(Cache, Key) ->
    case prim_file:read_file(path(Cache, Key)) of {ok, Entry} -> value(Key, Entry); {error, _} -> error end.

-spec read_all(cache(), [term()]) -> [{ok, term()} | error].
read_all(Cache, Keys) ->
    case is_on_disk(Cache) of
        true -> lists:zipwith(fun value/2, Keys, stt_nif:read_files([path(Cache, Key) || Key <- Keys]));
        false -> [read(Cache, Key) || Key <- Keys]
    end.

-spec value(Key :: term(), Entry :: binary() | nil) -> {ok, term()} | error.
value(Key, Entry) ->
    try
        <<Checksum:32, Data/binary>> = Entry,
        Checksum = erlang:crc32(Data),
        {Key, Value} = binary_to_term(Data),
        {ok, Value}
    catch
        error:_ -> error
    end.

-spec write(cache(), term(), term()) -> ok.
write({resident, Memory}, Key, Value) ->
    stt_resident:write(Memory, Key, Value);
write(none, _, _) ->
    ok;
write(Cache, Key, Value) ->
    Data = term_to_binary({Key, Value}),
    %% An entry that is half written, or by two runs at once, fails its checksum.
    _ = file:write_file(path(Cache, Key), [<<(erlang:crc32(Data)):32>>, Data], [raw]),
    ok.

-spec fetch(cache(), term(), fun(() -> Value)) -> Value.
fetch(Cache, Key, Make) ->
    case read(Cache, Key) of
        {ok, Value} -> Value;
        error -> Value = Make(), write(Cache, Key, Value), Value
    end.

%% Deletes the oldest entries that do not fit.
-spec trim(cache()) -> ok.
trim({resident, _}) ->
    ok;
trim(none) ->
    ok;
trim({Folder, _}) ->
    Entries = [{-Time, Size, <<Folder/binary, $/, Name/binary>>}
               || {Name, Size, Time} <- stt_nif:list_folder(Folder),
                  binary:longest_common_suffix([Name, <<".stt-cache">>]) =:= byte_size(<<".stt-cache">>)],
    Keep = fun({_, Size, Path}, Total) -> _ = Total + Size > ?MAX_BYTES andalso file:delete(Path), Total + Size end,
    _ = lists:foldl(Keep, 0, lists:sort(Entries)),
    ok.
