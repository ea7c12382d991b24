%% A project that `erl -make' builds, from its Emakefile.
-module(stt_project_emake).

-export([read/2]).

%% Sources without their extension, and their options.
-type entry() :: {[file:filename()], [term()]}.

-spec read(file:filename(), stt_project:profile()) -> map().
read(Root, _) ->
    File = filename:join(Root, "Emakefile"),
    {Entries, _} = lists:mapfoldl(fun(Term, Taken) -> entry(Term, Root, Taken) end, [], stt_project:consult_file(File)),
    Folders = lists:usort([filename:dirname(Path) || {Paths, _} <- Entries, Path <- Paths]),
    All = lists:usort([Path || Folder <- Folders, Path <- matching("*", Folder)]),
    Parts = [part(Root, App, {Own, Options}, All)
             || {Paths, Options} <- Entries,
                {App, Own} <- maps:to_list(maps:groups_from_list(fun(Path) -> app_folder(Path, Root) end, Paths))],
    %% `make:all/1' may be given more options.
    #{parts => Parts, libraries => [filename:join(Root, "deps")],
      profiles => [default, test], known_from => both}.

%% The first entry that matches a module decides its options.
-spec entry(term(), Root :: file:filename(), Taken :: [file:filename()]) -> {entry(), Taken :: [file:filename()]}.
entry({Modules, Options}, Root, Taken) when is_list(Options) ->
    Paths = lists:usort(paths(Modules, Root)) -- Taken,
    {{Paths, Options}, Paths ++ Taken};
entry(Modules, Root, Taken) ->
    entry({Modules, []}, Root, Taken).

-spec paths(atom() | list(), Root :: file:filename()) -> [file:filename()].
paths(Name, Root) when is_atom(Name) ->
    paths(atom_to_list(Name), Root);
paths([First | _] = Name, Root) when is_integer(First) ->
    case lists:member($*, Name) of
        true -> matching(Name, Root);
        false -> [in_real_folder(filename:rootname(Name, ".erl"), Root)]
    end;
paths(Names, Root) when is_list(Names) ->
    lists:flatmap(fun(Name) -> paths(Name, Root) end, Names).

%% A grammar stands for the source that is generated from it.
-spec matching(Pattern :: string(), Base :: file:filename()) -> [file:filename()].
matching(Pattern, Base) ->
    [in_real_folder(filename:rootname(File), Base) || File <- filelib:wildcard(Pattern ++ ".{erl,yrl,xrl}", Base)].

-spec in_real_folder(file:filename(), Base :: file:filename()) -> file:filename().
in_real_folder(Path, Base) ->
    filename:join(stt_path:real(filename:absname(filename:dirname(Path), Base)), filename:basename(Path)).

%% The folder that holds the source's `src' or `test', or else the root.
-spec app_folder(file:filename(), Root :: file:filename()) -> file:filename().
app_folder(Path, Root) ->
    hd([filename:dirname(Folder) || Folder <- stt_path:ancestors(filename:dirname(Path)), Folder =/= Root,
                                    stt_path:is_within(Folder, Root),
                                    lists:member(filename:basename(Folder), ["src", "test"])] ++ [Root]).

-spec part(Root :: file:filename(), App :: file:filename(), entry(), All :: [file:filename()]) -> stt_project:part().
part(Root, Folder, {Paths, Options}, All) ->
    Names = [hd(string:split(filename:basename(File), ".app"))
             || Pattern <- ["src/*.app.src", "ebin/*.app"], File <- filelib:wildcard(Pattern, Folder)],
    Role = case stt_path:is_within(Folder, filename:join(Root, "deps")) of true -> dependency; false -> product end,
    ErlOpts = [case Option of {i, Path} -> {i, stt_path:absolute(Path, Root)}; _ -> Option end || Option <- Options],
    stt_project:part(list_to_atom(hd(Names ++ [filename:basename(Folder)])), Folder, Role,
                     #{sources => lists:usort(lists:map(fun filename:dirname/1, Paths)), excluded => All -- Paths,
                       absent => [Path ++ ".erl" || Path <- Paths -- All], erl_opts => ErlOpts ++ [{i, Root}],
                       ebins => [stt_path:absolute(proplists:get_value(outdir, Options, "."), Root)],
                       settings => [filename:join(Root, "Emakefile")]}).
