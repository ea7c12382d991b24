%% How the sources in each folder are compiled, and where their beams are.
-module(stt_builds).

-export([new/1, remarks/0, of_file/2, erl_opts/2, inputs/2, beams/2, beam_places/2]).
-export_type([build/0, builds/0]).

%% `known_from' says how far `erl_opts' can be trusted:
%%   configuration  it is all that the build is known to pass to the compiler;
%%   both           a script or a Makefile may add more, which a beam's own record of its options supplies;
%%   beams          there is no project, so an up-to-date beam is checked in place of its source.
%% `apps' gives the folders that `-include_lib' means by the project's own applications. A project's build also has its
%% `root', the files that hold its `settings', and the `own_ebins' that the chosen profile compiles into.
-type build() :: #{erl_opts := [term()], ebins := [file:filename()], known_from := configuration | both | beams,
                   apps := [{atom(), file:filename()}], root => file:filename(), settings => [file:filename()],
                   own_ebins => [file:filename()], environment => [term()]}.

%% Every worker gets a copy of the table, and binaries are shared where lists would be copied.
-opaque builds() :: #{Path :: binary() => Build :: binary(), environment => [term()]}.

%% The paths are real ones, of folders or files. Of two builds for one path, the first counts.
-spec new([{file:filename(), build()}]) -> builds().
new(Builds) ->
    Table = maps:from_list([{unicode:characters_to_binary(Path), term_to_binary(Build)}
                            || {Path, Build} <- lists:reverse(Builds)]),
    Table#{environment => [Option || {ok, Options} <- [environment()], Option <- Options]}.

%% What the compiler adds to the options of every tool.
-spec environment() -> {ok, [term()]} | error.
environment() ->
    case os:getenv("ERL_COMPILER_OPTIONS", "") of
        "" ->
            {ok, []};
        Text ->
            case stt_options:term(Text) of
                {ok, Options} when length(Options) >= 0 -> {ok, Options};
                {ok, Option} -> {ok, [Option]};
                error -> error
            end
    end.

-spec remarks() ->
    [string()].
remarks() -> ["ERL_COMPILER_OPTIONS is no Erlang term, so it is ignored, as by the compiler" || environment() =:= error].

%% The file's own build, or that of the nearest folder around it.
-spec of_file(file:filename(), Options :: #{builds => builds(), _ => _}) -> build().
of_file(File, Options) ->
    Builds = maps:get(builds, Options, #{}),
    Path = filename:join(stt_path:real(filename:dirname(File)), filename:basename(File)),
    Around = lists:map(fun unicode:characters_to_binary/1, stt_path:ancestors(Path)),
    Build = case [map_get(Each, Builds) || Each <- Around, is_map_key(Each, Builds)] of
                [Nearest | _] -> binary_to_term(Nearest);
                [] -> #{erl_opts => [], ebins => [], known_from => configuration, apps => []}
            end,
    Build#{environment => maps:get(environment, Builds, [])}.

%% The options to read a source with, and then any to try if it does not compile so. The first of two macros wins.
-spec erl_opts(file:filename(), build()) -> [[term()], ...].
erl_opts(File, #{erl_opts := Configured, known_from := Known} = Build) ->
    Beams = lists:sublist(beams(File, Build), 1),
    Recorded = lists:flatmap(fun stt_load_beam:options/1, Beams),
    %% The recorded include folders may be those of another copy of the project, or the build's copies.
    Preferred = [Include || {i, _} = Include <- Configured] ++ Recorded,
    Choices = case {Known, Recorded =/= [] andalso is_current(hd(Beams), Recorded, Build)} of
                  {configuration, true} -> [Preferred, Configured];
                  {configuration, false} -> [Configured];
                  {_, true} -> [Preferred];
                  {_, false} -> [Configured ++ Recorded]
              end,
    [[rooted(Option, Build) || Option <- maps:get(environment, Build, []) ++ Choice] || Choice <- Choices].

%% Whether the beam was made in this profile, and since its settings last changed. An edit of the source changes no
%% option. erlang.mk builds the tests' variant into the same folder.
-spec is_current(Beam :: file:filename(), Recorded :: [term()], build()) -> boolean().
is_current(Beam, Recorded, #{erl_opts := Configured, own_ebins := Ebins, settings := Settings}) ->
    IsForTests = fun(Options) -> lists:keymember('TEST', 2, [Macro || Macro <- Options, is_macro(Macro)]) end,
    [Built | Changed] = stt_nif:write_times(lists:map(fun stt_path:native/1, [Beam | Settings])),
    lists:member(filename:dirname(Beam), Ebins) andalso IsForTests(Recorded) =:= IsForTests(Configured)
        andalso lists:all(fun(Time) -> Time < Built end, Changed);
is_current(_, _, _) ->
    false.

-spec is_macro(Option :: term()) -> boolean().
is_macro(Option) -> is_tuple(Option) andalso tuple_size(Option) > 1 andalso element(1, Option) =:= d.

%% A project's compiler runs in its root.
-spec rooted(Option :: term(), build()) -> term().
rooted({i, [First | _] = Folder}, #{root := Root}) when is_integer(First), First =/= $/ ->
    {i, filename:join(Root, Folder)};
rooted(Option, _) ->
    Option.

%% The files that `erl_opts/2' goes by, whether or not they exist.
-spec inputs(file:filename(), build()) -> [file:filename()].
inputs(File, Build) -> beam_places(File, Build) ++ maps:get(settings, Build, []).

%% The beams that the build has made of a source.
-spec beams(file:filename(), build()) -> [file:filename()].
beams(File, Build) -> [Beam || Beam <- beam_places(File, Build), filelib:is_regular(Beam, prim_file)].

-spec beam_places(file:filename(), build()) -> [file:filename()].
beam_places(File, #{ebins := Ebins}) ->
    Name = filename:rootname(filename:basename(File)) ++ ".beam",
    [filename:join(Ebin, Name) || Ebin <- Ebins].
