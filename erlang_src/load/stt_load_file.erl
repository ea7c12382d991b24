%% What reading any kind of file needs: its bytes, the modules that the compiler calls, and a way to give up.
-module(stt_load_file).

-export([contents/1, reach/2, extend_code_path/1, refuse/1]).

-spec contents(file:filename()) -> binary().
contents(File) ->
    case prim_file:read_file(File) of
        {ok, Binary} -> Binary;
        {error, Why} -> refuse([file:format_error(Why), "; check the path and its permissions"])
    end.

%% The VM's code path is left alone unless the compiler cannot work without it.
-spec reach([module()], map()) -> ok.
reach(Modules, Options) ->
    case lists:member(non_existing, lists:map(fun code:which/1, Modules)) of
        true -> extend_code_path(Options);
        false -> ok
    end.

-spec extend_code_path(map()) -> ok.
extend_code_path(Options) -> code:add_pathsz([filename:absname(Folder) || Folder <- maps:get(code_path, Options, [])]).

%% `stt_load' catches it, and skips the file. The reason gives the cause and the remedy.
-spec refuse(unicode:chardata()) -> no_return().
refuse(Reason) -> throw({refused, Reason}).
