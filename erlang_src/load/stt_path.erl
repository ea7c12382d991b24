%% Paths in the forms in which they can be compared and shown.
-module(stt_path).

-export([absolute/1, absolute/2, real/1, all_real/1, relative/2, is_within/2, ancestors/1, modified/1, native/1]).

-include_lib("kernel/include/file.hrl").

%% A longer chain of links is taken for a loop.
-define(MAX_LINKS, 40).

-spec absolute(unicode:chardata()) -> file:filename().
absolute(Path) -> absolute(Path, cwd()).

%% Without `.' and `..'. Links stay as they are.
-spec absolute(unicode:chardata(), Base :: file:filename()) -> file:filename().
absolute(Path, Base) -> resolve(parts(Path, Base), [], 0).

%% Absolute, and with every link followed.
-spec real(unicode:chardata()) -> file:filename().
real(Path) -> resolve(parts(Path, cwd()), [], ?MAX_LINKS).

%% The same, but each folder is resolved once.
-spec all_real([unicode:chardata()]) -> [file:filename()].
all_real(Paths) ->
    Base = cwd(),
    Real = fun(Path, Folders) ->
        Parts = parts(Path, Base),
        {Above, Last} = lists:split(max(1, length(Parts) - 1), Parts),
        Folder = case Folders of
                     #{Above := Known} -> Known;
                     #{} -> lists:reverse(filename:split(resolve(Above, [], ?MAX_LINKS)))
                 end,
        {resolve(Last, Folder, ?MAX_LINKS), Folders#{Above => Folder}}
    end,
    element(1, lists:mapfoldl(Real, #{}, Paths)).

%% As the system spells it. A name that it cannot spell is one that no file has.
-spec native(file:filename_all()) -> binary().
native(Path) when is_binary(Path) ->
    Path;
native(Path) ->
    case unicode:characters_to_binary(filename:flatten(Path), unicode, file:native_name_encoding()) of
        <<Bytes/binary>> -> Bytes;
        _ -> <<>>
    end.

-spec cwd() -> file:filename().
cwd() ->
    {ok, Folder} = prim_file:get_cwd(),
    Folder.

-spec parts(unicode:chardata(), file:filename()) -> [string()].
parts(Path, Base) -> filename:split(filename:absname(unicode:characters_to_list(Path), Base)).

-spec resolve([string()], Done :: [string()], Links :: non_neg_integer()) -> file:filename().
resolve([], Done, _) -> filename:join(lists:reverse(Done));
resolve(["." | Rest], Done, Links) -> resolve(Rest, Done, Links);
resolve([".." | Rest], [_] = Top, Links) -> resolve(Rest, Top, Links);
resolve([".." | Rest], [_ | Parent], Links) -> resolve(Rest, Parent, Links);
resolve([Part | Rest], Done, 0) -> resolve(Rest, [Part | Done], 0);
resolve([Part | Rest], Done, Links) ->
    Path = filename:join(lists:reverse([Part | Done])),
    case prim_file:read_link(Path) of
        {ok, Target} -> resolve(parts(Target, filename:dirname(Path)) ++ Rest, [], Links - 1);
        _ -> resolve(Rest, [Part | Done], Links)
    end.

%% An absolute path as seen from an absolute folder, if it lies below it.
-spec relative(file:filename(), Folder :: file:filename()) -> file:filename().
relative(Path, Folder) ->
    case Path =/= Folder andalso is_within(Path, Folder) of
        true -> filename:join(lists:nthtail(length(filename:split(Folder)), filename:split(Path)));
        false -> Path
    end.

-spec is_within(file:filename(), Folder :: file:filename()) -> boolean().
is_within(Path, Folder) -> lists:prefix(filename:split(Folder), filename:split(Path)).

%% An absolute path, and then each folder above it.
-spec ancestors(file:filename()) -> [file:filename(), ...].
ancestors(Path) ->
    case filename:dirname(Path) of
        Path -> [Path];
        Parent -> [Path | ancestors(Parent)]
    end.

%% In seconds. What is not there is older than any file.
-spec modified(file:filename_all()) -> integer().
modified(Path) ->
    case prim_file:read_file_info(Path, [{time, posix}]) of
        {ok, #file_info{mtime = Time}} -> Time;
        {error, _} -> -1
    end.
