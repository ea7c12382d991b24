%% The beams that deleted modules and applications have left in a project's build. A clean build would not have them, so
%% no call is followed into one.
-module(stt_leftovers).

-export([of_project/1]).

%% As entries of a code path.
-spec of_project(stt_project:project()) -> [{gone, Ebin :: file:filename(), Beams :: [file:filename()]}].
of_project(#{parts := Parts, libraries := Libraries}) ->
    Sources = [File || #{sources := Folders} <- Parts, Folder <- Folders,
                       File <- stt_files:with_extension(Folder, ".erl")],
    Written = maps:from_keys(lists:map(fun stt_files:module_name/1, Sources), []),
    Modules = [{Ebin, [Beam || Beam <- stt_files:with_extension(Ebin, ".beam"),
                               not is_map_key(stt_files:module_name(Beam), Written), is_orphan(Beam, Part)]}
               || #{ebins := Ebins} = Part <- Parts, Ebin <- Ebins],
    Apps = [{Ebin, stt_files:with_extension(Ebin, ".beam")}
            || Library <- Libraries, Ebin <- stt_project:existing(Library, ["*/ebin"]), is_of_deleted_app(Ebin)],
    [{gone, Ebin, Beams} || {Ebin, [_ | _] = Beams} <- Modules ++ Apps].

%% Its source was in the project's own folders. One that was generated or built elsewhere may well have none at hand.
-spec is_orphan(file:filename(), stt_project:part()) -> boolean().
is_orphan(Beam, #{folder := App, sources := Folders}) ->
    Source = stt_load_beam:source(Beam),
    IsOwn = fun(Homes) -> lists:any(fun(Home) -> stt_path:is_within(stt_path:real(Source), Home) end, Homes) end,
    not filelib:is_regular(Source, prim_file) andalso
        case {filename:extension(Source), filename:pathtype(Source)} of
            {".erl", absolute} -> IsOwn([Folder || Folder <- Folders, Folder =/= App]);
            {".erl", _} -> is_deterministic(Beam) andalso not is_shipped(Beam, App);
            {".ex", _} -> IsOwn([App]);
            _ -> false
        end.

%% Such a beam records neither its source nor its options.
-spec is_deterministic(file:filename()) -> boolean().
is_deterministic(Beam) -> stt_load_beam:options(Beam) =:= [].

-spec is_shipped(Beam :: file:filename(), App :: file:filename()) -> boolean().
is_shipped(Beam, App) -> filelib:is_regular(filename:join([App, "ebin", filename:basename(Beam)]), prim_file).

%% rebar3 links an application's sources into the build.
-spec is_of_deleted_app(Ebin :: file:filename()) -> boolean().
is_of_deleted_app(Ebin) ->
    Sources = filename:join(filename:dirname(Ebin), "src"),
    element(1, prim_file:read_link(Sources)) =:= ok andalso not filelib:is_dir(Sources, prim_file).
