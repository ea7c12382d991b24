%% A cache on disk, keyed by content. Whatever goes wrong with it costs time and nothing else.
-module(stt_cache).

-export([open/1, digest/2, read/2, write/3, fetch/3, trim/1]).
-export_type([cache/0]).

-include_lib("kernel/include/file.hrl").

-define(MAX_BYTES, 400_000_000).

-opaque cache() :: none | {resident, stt_resident:memory()} | {Folder :: file:filename_all(), Version :: binary()}.

-spec open(false | default | {resident, stt_resident:memory()} | file:filename_all()) -> cache().
open({resident, _} = Cache) ->
    Cache;
open(false) ->
    none;
open(default) ->
    try filename:basedir(user_cache, "stt") of Folder -> open(Folder) catch error:_ -> none end;
open(Folder) ->
    _ = filelib:ensure_path(Folder),
    {Folder, version()}.

%% Changes with the code that makes the entries.
-spec version() -> binary().
version() ->
    Ebin = filename:dirname(code:which(?MODULE)),
    Beams = filelib:wildcard("stt_*.beam", Ebin),
    Nif = stt_nif:library() ++ ".so",
    erlang:md5(term_to_binary({[beam_lib:md5(filename:join(Ebin, Beam)) || Beam <- lists:sort(Beams)],
                               filelib:file_size(Nif), filelib:last_modified(Nif), erlang:system_info(version)})).

%% A key for this content, which is not worth hashing without a cache.
-spec digest(cache(), iodata()) -> binary().
digest(none, _) -> <<>>;
digest(_, Content) -> erlang:md5(Content).

-spec path({file:filename_all(), binary()}, term()) -> file:filename_all().
path({Folder, Version}, Key) ->
    Hash = binary:encode_hex(erlang:md5(term_to_binary({Version, Key}))),
    filename:join(Folder, binary_to_list(Hash) ++ ".stt-cache").

-spec read(cache(), term()) -> {ok, term()} | error.
read({resident, Memory}, Key) ->
    stt_resident:read(Memory, Key);
read(none, _) ->
    error;
read(Cache, Key) ->
    try
        {ok, <<Checksum:32, Data/binary>>} = prim_file:read_file(path(Cache, Key)),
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
    Entries = [{-Time, Size, Path}
               || {ok, Names} <- [file:list_dir_all(Folder)], Name <- Names,
                  is_list(Name), lists:suffix(".stt-cache", Name),
                  Path <- [filename:join(Folder, Name)],
                  {ok, #file_info{mtime = Time, size = Size}} <- [file:read_file_info(Path, [raw, {time, posix}])]],
    Keep = fun({_, Size, Path}, Total) -> _ = Total + Size > ?MAX_BYTES andalso file:delete(Path), Total + Size end,
    _ = lists:foldl(Keep, 0, lists:sort(Entries)),
    ok.
