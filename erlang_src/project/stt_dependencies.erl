%% Whether stt can see all the code that a project is meant to run with. Only then is a module that it cannot find
%% known to be missing.
-module(stt_dependencies).

-export([options/2]).

%% Distributions split these off, and code calls them without naming them in its `.app' file.
-define(OTP, [common_test, compiler, crypto, eunit, inets, mnesia, os_mon, public_key, runtime_tools, sasl, ssh, ssl,
              syntax_tools, tools, xmerl]).

%% The options that a project implies. A module that is not checked may load or select the missing one, so only a run
%% over the whole project infers `deps_known'.
-spec options(stt_project:project() | none, whole | part) -> #{deps_known => boolean(), optional_deps => [atom()]}.
options(none, _) ->
    #{};
options(Project, Extent) ->
    try
        #{deps_known => Extent =:= whole andalso are_known(Project), optional_deps => optional(Project)}
    catch
        %% A file that is missing or malformed may hide a dependency. Its build tool will say what is wrong with it.
        _:_ -> #{}
    end.

%% The dependencies of profiles, and the modules whose absence xref is told to expect.
-spec optional(stt_project:project()) -> [atom()].
optional(#{root := Root, parts := Parts} = Project) ->
    Inner = lists:usort([Folder || #{folder := Folder} <- Parts]) -- [Root],
    Config = stt_project:configuration(Project) ++ lists:flatmap(fun stt_project:consult/1, Inner),
    Ignored = [name(Entry) || Entry <- stt_project_rebar:value(xref_ignores, Config)],
    Own = [stt_files:module_name(File) || Ignored =/= [], Part <- Parts, File <- stt_project:files(Part)],
    [Dep || {_, Settings} <- stt_project_rebar:value(profiles, Config), Dep <- deps(Settings)]
        ++ [Module || Module <- Ignored, not lists:member(atom_to_binary(Module), Own)].

-spec are_known(stt_project:project()) -> boolean().
%% An Emakefile names no dependencies.
are_known(#{tool := Tool, profile := Profile}) when Tool =:= emake; Tool =/= rebar3, Profile =:= test ->
    false;
are_known(#{parts := Parts, libraries := Libraries} = Project) ->
    Own = [App || #{app := App, sources := [_ | _]} <- Parts],
    IsThere = fun(App) ->
        lists:member(App, Own) orelse is_installed(App)
            orelse lists:any(fun(Library) -> has_beams(filename:join([Library, App, "ebin"])) end, Libraries)
    end,
    Needed = [App || #{role := product, sources := [_ | _]} = Part <- Parts, App <- needs(Part, Project)],
    lists:all(IsThere, lists:usort(?OTP ++ Needed ++ deps(configuration(Project)))).

%% As opposed to built by another project, whose check has put it on the code path of a VM that stays.
-spec is_installed(App :: atom()) -> boolean().
is_installed(App) ->
    Libs = [stt_path:absolute(Folder) || Folder <- string:lexemes(os:getenv("ERL_LIBS", ""), ":")],
    [] =/= [Holder || [_ | _] = Folder <- [code:lib_dir(App)], Holder <- [filename:dirname(stt_path:absolute(Folder))],
                      lists:member(Holder, Libs) orelse not is_of_a_build(lists:reverse(filename:split(Holder)))].

-spec is_of_a_build(PathBackwards :: [string()]) -> boolean().
is_of_a_build(["deps" | _]) -> true;
is_of_a_build([_, _, "_build" | _]) -> true;
is_of_a_build(_) -> false.

%% A script, a hook or a plugin may add modules and dependencies, which are known only once it has been run.
-spec needs(stt_project:part(), stt_project:project()) -> [atom()].
needs(#{app := App, folder := Folder, ebins := Ebins}, #{tool := Tool, known_from := Known} = Project) ->
    Config = configuration(Folder, Project) ++ configuration(Project),
    Steps = [Key || Key <- [plugins, pre_hooks, post_hooks, provider_hooks], proplists:get_value(Key, Config, []) =/= []],
    Built = [filename:join(Ebin, [App, ".app"]) || Ebin <- Ebins, has_beams(Ebin)],
    Written = [filename:join([Folder, "src", [App, ".app.src"]]) || {Tool, Known, Steps} =:= {rebar3, configuration, []}],
    [Keys | _] = [Keys || File <- Written ++ Built, {ok, [{application, _, Keys}]} <- [file:consult(File)]],
    deps(Config) ++ [Name || Key <- [applications, included_applications, optional_applications],
                             Name <- proplists:get_value(Key, Keys, [])].

-spec configuration(stt_project:project()) -> [term()].
configuration(#{root := Root} = Project) -> configuration(Root, Project).

-spec configuration(App :: file:filename(), stt_project:project()) -> [term()].
configuration(Root, #{tool := rebar3, root := Root, profile := Profile} = Project) ->
    stt_project_rebar:in_profile(stt_project:configuration(Project), Profile);
configuration(Folder, #{tool := rebar3, profile := Profile}) ->
    stt_project_rebar:in_profile(stt_project:consult(Folder), Profile);
configuration(_, _) ->
    [].

-spec deps([term()]) -> [atom()].
deps(Config) -> lists:map(fun name/1, stt_project_rebar:value(deps, Config)).

-spec name(atom() | tuple()) -> atom().
name(Entry) when is_tuple(Entry) -> name(element(1, Entry));
name(Name) when is_atom(Name) -> Name.

-spec has_beams(file:filename()) -> boolean().
has_beams(Folder) -> stt_files:with_extension(Folder, ".beam") =/= [].
