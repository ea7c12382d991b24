%% A mix project, from the literals in its mix.exs. Its Elixir modules are checked from their beams.
-module(stt_project_mix).

-export([read/2, is_source/2, beams/2, uncompiled/1]).

-spec read(file:filename(), stt_project:profile()) -> map().
read(Root, Profile) ->
    Built = filename:join([Root, "_build", if Profile =:= default -> dev; true -> Profile end, "lib"]),
    Apps = case matches(Root, "\\bapps_path:\\s*\"([^\"]+)\"") of
               [[Path] | _] -> [App || App <- stt_project:existing(Root, [Path ++ "/*"]),
                                       filelib:is_regular(filename:join(App, "mix.exs"))];
               [] -> [Root]
           end,
    #{parts => [part(Root, App, Built) || App <- Apps], libraries => [Built, filename:join(Root, "deps")],
      known_from => both}.

-spec part(Root :: file:filename(), file:filename(), Built :: file:filename()) -> stt_project:part().
part(Root, Folder, Built) ->
    [[Name] | _] = matches(Folder, "(?:\\bapp:|@app\\w*)\\s*:(\\w+)") ++ [[filename:basename(Folder)]],
    Trees = case matches(Folder, "\\berlc_paths:\\s*\\[([^\\]]*)\\]") of
                [[List] | _] -> string:lexemes(List, "\", \n");
                [] -> ["src"]
            end,
    Includes = matches(Folder, "(?:\\berlc_include_path:|\\{:i,)\\s*(?:~c)?[\"']([^\"']+)"),
    Options = lists:append([List || [List] <- matches(Folder, "\\berlc_options:\\s*\\[([^\\]]*)\\]")]),
    ErlOpts = [{i, stt_path:absolute(Path, Folder)} || [Path] <- Includes] ++ erl_opts(Options),
    stt_project:part(list_to_atom(Name), Folder, product,
                     #{sources => [Inner || Tree <- Trees, Inner <- stt_files:folders(filename:join(Folder, Tree))],
                       ebins => [filename:join([Built, Name, "ebin"])], erl_opts => ErlOpts,
                       settings => [filename:join(Each, "mix.exs") || Each <- lists:uniq([Root, Folder])]}).

%% Tuples and keywords whose parts are atoms and numbers.
-spec erl_opts(string()) -> [term()].
erl_opts(Elixir) ->
    Tuples = re:replace(Elixir, "(\\w+): +(:\"?\\w+\"?)", "{:\\1, \\2}", [global, unicode]),
    Erlang = re:replace(Tuples, ":\"?(\\w+)\"?", "'\\1'", [global, unicode, {return, list}]),
    [Option || {ok, Options} <- [stt_options:term("[" ++ Erlang ++ "]")], Option <- Options].

-spec matches(file:filename(), Pattern :: string()) -> [[string()]].
matches(Folder, Pattern) ->
    [Match || {ok, Text} <- [file:read_file(filename:join(Folder, "mix.exs"))],
              Code <- [re:replace(Text, "^\\s*#.*", "", [global, multiline])],
              {match, Matches} <- [re:run(Code, Pattern, [global, unicode, {capture, all_but_first, list}])],
              Match <- Matches].

%% Whether a real path is an application's folder, or an Elixir file or a folder below its `lib' or `test'.
-spec is_source(file:filename(), stt_project:project()) -> boolean().
is_source(Path, #{tool := Tool, parts := Parts}) ->
    [] =/= [Folder || Tool =:= mix, #{folder := Folder} <- Parts, Inner <- ["lib", "test"],
                      Path =:= Folder orelse stt_path:is_within(Path, filename:join(Folder, Inner))].

%% Those that were compiled from this Elixir file, or from one below this folder.
-spec beams(file:filename(), stt_project:project()) -> [file:filename()].
beams(Path, #{parts := Parts} = Project) ->
    [Beam || is_source(Path, Project), #{ebins := [Ebin]} <- Parts, Beam <- stt_files:with_extension(Ebin, ".beam"),
             Source <- [stt_path:real(stt_load_beam:source(Beam))], stt_elixir_source:is_source(Source),
             Source =:= Path orelse stt_path:is_within(Source, Path)].

%% The Elixir files that have no beam, and that the last compilation cannot have seen.
-spec uncompiled(stt_project:part()) -> [stt_files:skipped()].
uncompiled(#{folder := Folder, ebins := [Ebin]}) ->
    {Lib, Beams} = {filename:join(Folder, "lib"), stt_files:with_extension(Ebin, ".beam")},
    Manifest = filename:join(filename:dirname(Ebin), ".mix/compile.elixir"),
    Compiled = lists:max([stt_path:modified(File) || File <- [Manifest | Beams]]),
    case [File || Inner <- stt_files:folders(Lib),
                  File <- stt_files:with_extension(Inner, ".ex"), stt_path:modified(File) > Compiled] of
        [] ->
            [];
        _ when Beams =:= [] ->
            [stt_files:skipped(stt_report:relative_path(Lib), "it has no beams; run mix compile")];
        Newer ->
            [stt_files:skipped(stt_report:relative_path(File), "it has no beam; run mix compile")
             || File <- Newer -- [stt_path:real(stt_load_beam:source(Beam)) || Beam <- Beams]]
    end.
