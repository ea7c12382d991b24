%% Beams inside a `.ez' archive, which the code path names as if it were a folder: `app.ez/app/ebin'.
-module(stt_archive).

-export([beams/1, read/1]).

-include_lib("stdlib/include/zip.hrl").

%% The beams at or below this path, if it leads to or into an archive.
-spec beams(file:filename()) -> [file:filename()].
beams(Path) ->
    [filename:join(Archive, Name)
     || {Archive, Inside} <- split(Path), {ok, Entries} <- [zip:list_dir(Archive)],
        #zip_file{name = Name} <- Entries, lists:prefix(Inside, filename:split(Name)), lists:suffix(".beam", Name)].

-spec read(file:filename()) -> {ok, binary()} | error.
read(Path) ->
    case [zip:extract(Archive, [memory, {file_list, [filename:join(Inside)]}])
          || {Archive, [_ | _] = Inside} <- split(Path)] of
        [{ok, [{_, Bytes}]}] -> {ok, Bytes};
        _ -> error
    end.

-spec split(file:filename()) -> [{Archive :: file:filename(), Inside :: [string()]}].
split(Path) ->
    case lists:splitwith(fun(Part) -> not lists:suffix(".ez", Part) end, filename:split(Path)) of
        {Above, [Name | Inside]} ->
            Archive = filename:join(Above ++ [Name]),
            [{Archive, Inside} || filelib:is_regular(Archive, prim_file)];
        {_, []} ->
            []
    end.
