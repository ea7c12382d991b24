%% How the sources in each folder are compiled, and where their beams are.
-module(stt_builds).

-export([new/1, of_file/2, beams/2, beam_places/2]).
-export_type([build/0, builds/0]).

%% `known_from' says how far `erl_opts' can be trusted:
%%   configuration  it is all that the build passes to the compiler;
%%   both           a script or a Makefile may add more, which a beam's own record of its options supplies;
%%   beams          there is no project, so an up-to-date beam is checked in place of its source.
%% `apps' gives the folders that `-include_lib' means by the project's own applications.
-type build() :: #{erl_opts := [term()], ebins := [file:filename()], known_from := configuration | both | beams,
                   apps := [{atom(), file:filename()}]}.

%% Every worker gets a copy of the table, and binaries are shared where lists would be copied.
-opaque builds() :: #{Folder :: binary() => Build :: binary()}.

%% The folders are real paths. Of two builds for one folder, the first counts.
-spec new([{file:filename(), build()}]) -> builds().
new(Builds) ->
    maps:from_list([{unicode:characters_to_binary(Folder), term_to_binary(Build)}
                    || {Folder, Build} <- lists:reverse(Builds)]).

%% The build of the nearest folder around the file.
-spec of_file(file:filename(), Options :: #{builds => builds(), _ => _}) -> build().
of_file(File, Options) ->
    Around = lists:map(fun unicode:characters_to_binary/1, stt_path:ancestors(stt_path:real(filename:dirname(File)))),
    case [map_get(Folder, Builds) || #{builds := Builds} <- [Options], Folder <- Around, is_map_key(Folder, Builds)] of
        [Build | _] -> binary_to_term(Build);
        [] -> #{erl_opts => [], ebins => [], known_from => configuration, apps => []}
    end.

%% The beams that the build has made of a source.
-spec beams(file:filename(), build()) -> [file:filename()].
beams(File, Build) -> [Beam || Beam <- beam_places(File, Build), filelib:is_regular(Beam, prim_file)].

-spec beam_places(file:filename(), build()) -> [file:filename()].
beam_places(File, #{ebins := Ebins}) ->
    Name = filename:rootname(filename:basename(File)) ++ ".beam",
    [filename:join(Ebin, Name) || Ebin <- Ebins].
