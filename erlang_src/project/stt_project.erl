%% A project as its build tool sees it. Its files are only read: no script, Makefile or mix.exs is run.
-module(stt_project).

-export([root/1, read/2, profiles/1, with_tests/1, has_tests/1, configuration/1, part_of/2, files/1, code_path/1,
         builds/1, format_error/1]).
%% For the reader of each tool.
-export([consult/1, consult_file/1, existing/2, part/4]).
-export_type([project/0, part/0, profile/0]).

-type tool() :: rebar3 | erlang_mk | mix | emake.
%% A rebar3 profile, several with commas between them, or a mix environment. `test' also means an erlang.mk project's
%% tests.
-type profile() :: atom().
%% Folders of one application that are compiled alike. Tests are checked in the profile `test', and a dependency never.
%% `excluded' has the sources, without their extension, that the build leaves out or compiles in another way, and
%% `absent' those that it names in vain. `stt_builds' describes `own_ebins' and `settings'.
-type part() :: #{app := atom(), folder := file:filename(), role := product | tests | dependency,
                  sources := [file:filename()], excluded := [file:filename()], absent := [file:filename()],
                  ebins := [file:filename()], own_ebins := [file:filename()], erl_opts := [term()],
                  settings := [file:filename()]}.
%% `libraries' are the folders that hold a folder for each dependency. `config' is the value of `{stt, ...}'.
-type project() :: #{root := file:filename(), tool := tool(), profile := profile(), parts := [part()],
                     libraries := [file:filename()], known_from := configuration | both, config := term(),
                     profiles => [profile()]}.

%% The root of the project around a file or folder: the nearest, or else the umbrella that it is an application of.
-spec root(file:filename()) -> {ok, file:filename()} | none.
root(Path) ->
    case [Folder || Folder <- stt_path:ancestors(stt_path:real(Path)), tool(Folder) =/= none] of
        [] -> none;
        [Nearest | Outer] -> {ok, hd([Root || Root <- Outer, has_app(Root, Nearest)] ++ [Nearest])}
    end.

%% An Emakefile among a project's sources or tests makes no project of its own.
-spec has_app(Root :: file:filename(), Folder :: file:filename()) -> boolean().
has_app(Root, Folder) ->
    [] =/= [Part || {ok, #{parts := Parts}} <- [read(Root, default)],
                    #{folder := App, role := Role, sources := Sources} = Part <- Parts,
                    {App, Role} =:= {Folder, product}
                        orelse lists:member(Folder, Sources) andalso tool(Folder) =:= emake].

%% A library may have the files of several tools, and then the one that has built it counts.
-spec tool(file:filename()) -> tool() | none.
tool(Folder) ->
    Names = [Name || {ok, Listed} <- [prim_file:list_dir(Folder)], Name <- Listed],
    IsThere = fun(Pattern) ->
        [Top | Below] = filename:split(Pattern),
        lists:member(Top, Names) andalso (Below =:= [] orelse filelib:wildcard(Pattern, Folder, prim_file) =/= [])
    end,
    Signs = [{mix, ["mix.exs", "_build/*/lib/*/.mix"]}, {rebar3, ["rebar.config", "_build/default/lib"]},
             {erlang_mk, ["erlang.mk"]}, {mix, ["mix.exs", "lib/**/*.ex"]}, {rebar3, ["rebar.config"]},
             {rebar3, ["rebar.config.script"]}, {rebar3, ["rebar.lock"]}, {mix, ["mix.exs"]}, {emake, ["Emakefile"]},
             {rebar3, ["src/*.app.src"]}, {rebar3, ["apps/*/src/*.app.src"]}],
    case lists:search(fun({_, Patterns}) -> lists:all(IsThere, Patterns) end, Signs) of
        {value, {Tool, _}} -> Tool;
        false -> none
    end.

-spec read(Root :: file:filename(), profile()) -> {ok, project()} | {error, term()}.
read(Root, Profile) ->
    try
        Tool = tool(Root),
        Reader = map_get(Tool, #{rebar3 => stt_project_rebar, erlang_mk => stt_project_make, mix => stt_project_mix,
                                 emake => stt_project_emake}),
        Known = #{root => Root, tool => Tool, profile => Profile},
        Config = stt_project_rebar:value(stt, stt_project_rebar:in_profile(configuration(Known), Profile)),
        {ok, maps:merge(Reader:read(Root, Profile), Known#{config => Config})}
    catch
        throw:{?MODULE, _} = Why -> {error, Why};
        error:_ -> {error, {?MODULE, {Root, "its build configuration has a setting of the wrong form"}}}
    end.

%% The names in a combined profile, which rebar3 writes with commas on its command line and with `+' in `_build'.
-spec profiles(profile()) -> [atom()].
profiles(default) ->
    [default];
profiles(Profile) ->
    lists:uniq([binary_to_atom(Name) || Name <- binary:split(atom_to_binary(Profile), [<<",">>, <<"+">>], [global])]).

-spec has_tests(project()) -> boolean().
has_tests(#{profile := Profile}) -> lists:member(test, profiles(Profile)).

%% The profile that the project's tests are compiled in.
-spec with_tests(project()) -> profile().
with_tests(#{tool := rebar3, profile := Profile}) ->
    Names = [atom_to_list(Name) || Name <- lists:uniq(profiles(Profile) ++ [test]), Name =/= default],
    list_to_atom(lists:append(lists:join(",", Names)));
with_tests(_) ->
    test.

%% The terms of the root's rebar.config, or of the file that rebar3 reads in its place.
-spec configuration(#{root := file:filename(), tool := tool(), _ => _}) -> [term()].
configuration(#{tool := rebar3, root := Root}) -> consult_file(stt_project_rebar:config_file(Root));
configuration(#{root := Root}) -> consult(Root).

%% The terms of a folder's rebar.config, if it has one.
-spec consult(file:filename()) -> [term()].
consult(Folder) -> consult_file(filename:join(Folder, "rebar.config")).

-spec consult_file(file:filename()) -> [term()].
consult_file(File) ->
    case file:consult(File) of
        {ok, Terms} -> Terms;
        {error, enoent} -> [];
        {error, Why} -> throw({?MODULE, {File, file:format_error(Why)}})
    end.

%% The folders that these patterns match.
-spec existing(file:filename(), [string()]) -> [file:filename()].
existing(Base, Patterns) ->
    [Folder || Pattern <- Patterns, Match <- filelib:wildcard(Pattern, Base, prim_file),
               Folder <- [stt_path:absolute(Match, Base)], filelib:is_dir(Folder, prim_file)].

%% Every tool looks for headers in `include' and among the sources.
-spec part(atom(), file:filename(), product | tests | dependency, #{atom() => list()}) -> part().
part(App, Folder, Role, #{sources := Sources, erl_opts := ErlOpts, ebins := Ebins} = Given) ->
    Rest = maps:merge(#{excluded => [], absent => [], own_ebins => Ebins}, Given),
    Inside = fun(Name) -> filename:join(Folder, Name) end,
    Includes = lists:uniq([Inside("include") | Sources] ++ stt_files:folders(Inside("src"))),
    Rest#{app => App, folder => Folder, role => Role, sources := lists:uniq(lists:map(fun stt_path:real/1, Sources)),
          erl_opts := ErlOpts ++ [{i, Include} || Include <- Includes ++ [Folder]]}.

%% A script anywhere in the project calls the project's modules.
-spec part_of(file:filename(), project()) -> {ok, part()} | none.
part_of(File, #{root := Root, parts := Parts}) ->
    Folder = stt_path:real(filename:dirname(File)),
    IsBelow = fun(Name) -> stt_path:is_within(Folder, filename:join(Root, Name)) end,
    IsScript = stt_escript:is_script(File) andalso IsBelow("") andalso not lists:any(IsBelow, ["_build", "deps"]),
    hd([{ok, Part} || #{sources := Sources} = Part <- Parts, lists:member(Folder, Sources)]
       ++ [{ok, Part} || IsScript, #{role := product} = Part <- Parts] ++ [none]).

%% One file for each module: its source, its grammar if that is newer, or its beam if it is not written in Erlang.
-spec files(part()) -> [file:filename()].
files(#{sources := Folders, ebins := Ebins, excluded := Excluded, absent := Absent}) ->
    Newest = fun(File, Chosen) ->
        Newer = fun(Other) -> hd([File || stt_path:modified(File) > stt_path:modified(Other)] ++ [Other]) end,
        maps:update_with(filename:rootname(File), Newer, File, Chosen)
    end,
    Written = [File || Extension <- [".erl", ".yrl", ".xrl"], Folder <- Folders,
                       File <- stt_files:with_extension(Folder, Extension)],
    Sources = lists:sort(maps:values(maps:without(Excluded, lists:foldl(Newest, #{}, Written)))),
    Names = sets:from_list(lists:map(fun stt_files:module_name/1, Sources ++ Excluded), [{version, 2}]),
    Sources ++ Absent ++ [Beam || [Ebin | _] <- [Ebins], Beam <- stt_files:with_extension(Ebin, ".beam"),
                                  not sets:is_element(stt_files:module_name(Beam), Names), is_generated(Beam)].

%% As opposed to the beam that a deleted module has left behind.
-spec is_generated(file:filename()) -> boolean().
is_generated(Beam) -> filelib:is_regular(stt_load_beam:source(Beam)).

%% Where calls are followed. A module's source comes before its beam, which may be out of date.
-spec code_path(project()) -> stt_files:code_path().
code_path(#{parts := Parts, libraries := Libraries} = Project) ->
    Built = [Part || #{role := Role} = Part <- Parts, Role =/= tests orelse has_tests(Project)],
    [case excluded_in(Folder, Part) of [] -> {sources, Folder}; Excluded -> {sources, Folder, Excluded} end
     || #{sources := Folders} = Part <- Built, Folder <- Folders]
        ++ lists:uniq([Ebin || #{ebins := Ebins} <- Built, Ebin <- Ebins, filelib:is_dir(Ebin)]
                      ++ [Ebin || Library <- Libraries, Ebin <- existing(Library, ["*/ebin"])]).

-spec excluded_in(file:filename(), part()) -> [file:filename()].
excluded_in(Folder, #{excluded := Excluded}) -> [Path ++ ".erl" || Path <- Excluded, filename:dirname(Path) =:= Folder].

%% For each folder, and for each file of a folder that is not all compiled alike.
-spec builds(project()) -> [{file:filename(), stt_builds:build()}].
builds(#{root := Root, parts := Parts, libraries := Libraries, known_from := Known}) ->
    Apps = lists:uniq([{App, Folder} || #{app := App, folder := Folder} <- Parts]),
    %% `-include_lib("app/...")' is found in a folder that holds the application's own.
    Holders = [filename:dirname(Folder) || {App, Folder} <- Apps, Folder =/= Root,
                                           filename:basename(Folder) =:= atom_to_list(App)],
    Shared = [{i, Folder} || Folder <- lists:uniq(Holders ++ Libraries)],
    Paths = fun(#{sources := Folders} = Part) ->
        Folders ++ [File || Folder <- Folders, [_ | _] = Excluded <- [excluded_in(Folder, Part)],
                            File <- stt_files:with_extension(Folder, ".erl") -- Excluded]
    end,
    [{Path, (maps:with([ebins, own_ebins, settings], Part))#{erl_opts => ErlOpts ++ Shared, known_from => Known,
                                                             apps => Apps, root => Root}}
     || #{erl_opts := ErlOpts} = Part <- Parts, Path <- Paths(Part)].

-spec format_error({file:filename(), unicode:chardata()}) -> unicode:chardata().
format_error({File, Problem}) ->
    [stt_report:relative_path(File), ": ", Problem, "; correct it, or name the files and give --no-project"].
