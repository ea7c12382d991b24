%% What reading any kind of file needs: its bytes, the modules that the compiler calls, and a way to give up.
-module(stt_load_file).

-export([contents/1, contents/2, unsaved/2, characters/1, reach/2, extend_code_path/1, refuse/1]).
-export_type([texts/0]).

%% An editor's unsaved texts, each under its file's absolute path.
-type texts() :: #{file:filename_all() => binary()}.

-spec contents(file:filename()) -> binary().
contents(File) ->
    case prim_file:read_file(File) of
        {ok, Binary} -> Binary;
        {error, Why} ->
            case stt_archive:read(File) of
                {ok, Binary} -> Binary;
                error -> refuse([file:format_error(Why), "; check the path and its permissions"])
            end
    end.

-spec contents(file:filename(), Options :: #{texts => texts(), _ => _}) -> binary().
contents(File, Options) ->
    case unsaved(File, Options) of
        {ok, Text} -> as_saved(Text);
        error -> contents(File)
    end.

%% An editor sends UTF-8, also for a file that says it is Latin-1.
-spec as_saved(binary()) -> binary().
as_saved(Text) ->
    case epp:read_encoding_from_binary(Text) =:= latin1 andalso unicode:characters_to_binary(Text, utf8, latin1) of
        <<Latin1/binary>> -> Latin1;
        _ -> Text
    end.

-spec unsaved(file:filename_all(), Options :: #{texts => texts(), _ => _}) -> {ok, binary()} | error.
unsaved(File, Options) ->
    Name = fun(Path) -> unicode:characters_to_binary(filename:basename(Path)) end,
    hd([{ok, Text} || {Path, Text} <- maps:to_list(maps:get(texts, Options, #{})),
                      Name(Path) =:= Name(File), stt_path:real(Path) =:= stt_path:real(File)] ++ [error]).

%% UTF-8, or else Latin-1.
-spec characters(binary()) -> string().
characters(Bytes) ->
    case unicode:characters_to_list(Bytes) of
        Text when is_list(Text) -> Text;
        _ -> binary_to_list(Bytes)
    end.

%% The VM's code path is left alone unless the compiler cannot work without it.
-spec reach([module()], map()) -> ok.
reach(Modules, Options) ->
    case lists:member(non_existing, lists:map(fun code:which/1, Modules)) of
        true -> extend_code_path(Options);
        false -> ok
    end.

-spec extend_code_path(map()) -> ok.
extend_code_path(Options) ->
    code:add_pathsz([filename:absname(Folder) || Folder <- maps:get(code_path, Options, []), is_list(Folder)]).

%% `stt_load' catches it, and skips the file. The reason gives the cause and the remedy.
-spec refuse(unicode:chardata()) -> no_return().
refuse(Reason) -> throw({refused, Reason}).
