%% Where the missing headers of a source in no project most likely are. A Makefile that stt cannot read names them.
-module(stt_headers).

-export([guess/2]).

%% How many folders above the source's are searched, within its repository.
-define(LEVELS, 4).

%% The include folders to add for the headers that these forms lack.
-spec guess(file:filename(), Forms :: [tuple()]) -> [file:filename()].
guess(File, Forms) ->
    lists:uniq([Folder || {error, {_, epp, {include, _, Name}}} <- Forms, Folder <- folders_for(Name, File)]).

%% Nearer folders come along, so that a header that turns up in one of them takes over.
-spec folders_for(Name :: string(), file:filename()) -> [file:filename()].
folders_for(Name, File) ->
    Has = fun(Folder) -> filelib:is_regular(filename:join(Folder, Name), prim_file) end,
    case lists:splitwith(fun(Folder) -> not Has(Folder) end, around(File)) of
        {Nearer, [Folder | _]} ->
            Nearer ++ [Folder];
        {Nearer, []} ->
            case lists:filter(Has, filelib:wildcard(filename:join([code:lib_dir(), "*", "include"]))) of
                [Only] -> Nearer ++ [Only];
                _ -> []
            end
    end.

%% A folder itself serves `-include("include/x.hrl")', and `-include_lib' of the applications in it.
-spec around(file:filename()) -> [file:filename()].
around(File) ->
    Above = lists:droplast(stt_path:ancestors(stt_path:real(filename:dirname(File)))),
    IsBelowTop = fun(Folder) -> not filelib:is_file(filename:join(Folder, ".git"), prim_file) end,
    Folders = lists:sublist(Above, min(?LEVELS, length(lists:takewhile(IsBelowTop, Above))) + 1),
    [filename:join(Folder, Name) || Folder <- Folders, Name <- ["include", "src"]] ++ Folders.
