%% From what the user names to what a run needs: the files, how each is compiled, and the project's configuration.
-module(stt_plan).

-export([make/2, format_error/1]).
-export_type([plan/0, target/0]).

%% `{project, Path}' is the whole project around a path.
-type target() :: module() | file:filename_all() | {project, file:filename()}.
%% `options' are the given ones over the project's. `loading' holds the run's `code_path' and `builds'.
-type plan() :: #{targets := [stt_files:target()], options := map(), loading := map(),
                  project := stt_project:project() | none, skipped := [stt_files:skipped()],
                  remarks := [unicode:chardata()], asked => {[target()], map()}, vm_path => [file:filename()]}.

%% The options have been validated.
-spec make([target()], map()) -> {ok, plan()} | {error, term()}.
make(Targets, Given) ->
    try
        {ok, plan(with_question(Targets, Given), Given)}
    catch
        throw:{failed, Why} -> {error, Why}
    end.

%% `why' is about one file, but what the rest of its project does may be the reason.
-spec with_question([target()], map()) -> [target()].
with_question([], #{why := {File, _}} = Options) ->
    [File | [{project, File} || project([File], Options) =/= none]];
with_question(Targets, #{why := {File, _}}) ->
    [File | Targets];
with_question(Targets, _) ->
    Targets.

-spec plan([target()], map()) -> plan().
plan(Targets, Given) ->
    Found = project(Targets, Given),
    Options = maps:merge(configuration(Found), Given),
    Configured = in_profile(Found, profile(Found, Options)),
    Known = lists:usort([App || #{parts := All} <- [Configured], #{app := App, role := product} <- All]),
    Chosen = must(stt_options:chosen_apps(Known, Options)),
    {Named, Others} = lists:partition(fun(Target) -> whole(Target, Configured) =/= [] end, Targets),
    Whole = [Part || Target <- Named, #{app := App} = Part <- whole(Target, Configured), lists:member(App, Chosen)],
    {Parts, LeftOut} = lists:partition(fun(Part) -> is_built(Part, Configured) end, Whole),
    Meant = [Each || Target <- Others, Each <- beams_of(source_of(Target, Configured), Configured)],
    {Modules, Paths} = lists:partition(fun erlang:is_atom/1, Meant),
    {Listed, Missing} = stt_files:targets(Paths, #{}),
    Owners = [Part || Configured =/= none, File <- Listed, {ok, Part} <- [stt_project:part_of(File, Configured)]],
    %% A test may call what only the test profile compiles.
    Project = case [Part || #{role := tests} = Part <- Owners] of
                  [] -> Configured;
                  _ -> in_profile(Found, stt_project:with_tests(Configured))
              end,
    Here = stt_path:real("."),
    Own = [stt_path:relative(File, Here) || Part <- Parts, File <- stt_project:files(Part)],
    {Files, Twins} = without_twins(lists:uniq(fun(File) -> stt_path:absolute(File, Here) end, Listed ++ Own)),
    {CodePath, Builds} = case Parts ++ Owners of
                             [] -> {[], []};
                             _ -> {stt_project:code_path(Project) ++ stt_leftovers:of_project(Project),
                                   stt_project:builds(Project)}
                         end,
    Libraries = maps:get(code_path, Options, []),
    Inferred = stt_dependencies:options(Project, extent(Parts, Configured)),
    Mistyped = mistyped_profile(Configured, Options),
    #{targets => Files ++ Modules, options => maps:merge(Inferred, Options), project => Project,
      loading => #{code_path => Libraries ++ CodePath, builds => stt_builds:new(Builds ++ Twins)},
      skipped => Mistyped ++ Missing ++ unreachable(Parts, Project, Own),
      remarks => [Remark || Mistyped =:= [], Remark <- unknown_profile(Configured)] ++ left_out(LeftOut)
                     ++ stt_builds:remarks() ++ lists:flatmap(fun absent_library/1, Libraries)}.

%%% The project

%% That of the first target that is in one.
-spec project([target()], map()) -> stt_project:project() | none.
project([{project, _} | _], #{no_project := true}) ->
    fail(no_project);
project(Targets, Options) when Targets =:= []; map_get(no_project, Options) ->
    none;
project([Target | Rest], Options) ->
    Projects = [must(stt_project:read(Root, default)) || Path <- place(Target), {ok, Root} <- [stt_project:root(Path)]],
    case {Target, [Project || Project <- Projects, belongs(Target, Project)]} of
        {_, [Project]} -> Project;
        {{project, _}, []} -> fail(no_project);
        {_, []} -> project(lists:dropwhile(fun(Next) -> is_beside(Next, Target) end, Rest), Options)
    end.

-spec place(term()) -> [file:filename()].
place({project, Path}) -> [Path];
place(Module) when is_atom(Module) -> ["."];
place(Target) -> [Path || Path <- [try unicode:characters_to_list(Target) catch error:_ -> error end], is_list(Path)].

%% A long list of files is not worth a search for each.
-spec is_beside(term(), term()) -> boolean().
is_beside(Target, Other) ->
    Folder = fun(Each) -> [filename:dirname(Path) || Path <- place(Each), not filelib:is_dir(Path)] end,
    Folder(Target) =/= [] andalso Folder(Target) =:= Folder(Other).

-spec belongs(target(), stt_project:project()) -> boolean().
belongs(Target, _) when is_atom(Target); is_tuple(Target) ->
    true;
belongs(Target, #{root := Root, parts := Parts} = Project) ->
    Path = stt_path:real(Target),
    Path =:= Root orelse stt_project_mix:is_source(Path, Project) orelse stt_project:part_of(Path, Project) =/= none
        orelse [] =/= [Folder || #{sources := Folders} <- Parts, Folder <- Folders,
                                 stt_path:is_within(Folder, Path) orelse Folder =:= filename:dirname(Path)].

-spec profile(stt_project:project() | none, map()) -> stt_project:profile().
profile(none, #{profile := _}) ->
    fail(profile_without_project);
profile(_, #{profile := Profile}) ->
    Profile;
profile(Project, _) ->
    Variables = #{rebar3 => "REBAR_PROFILE", mix => "MIX_ENV"},
    hd([list_to_atom(Name) || #{tool := Tool} <- [Project], #{Tool := Variable} <- [Variables],
                              [_ | _] = Name <- [os:getenv(Variable)]] ++ [default]).

-spec in_profile(stt_project:project() | none, stt_project:profile()) -> stt_project:project() | none.
in_profile(#{root := Root, profile := Other}, Profile) when Profile =/= Other -> must(stt_project:read(Root, Profile));
in_profile(Project, _) -> Project.

%% What the profile would add is not checked. A script or the user's global configuration may define one, which then
%% has its folder in the build. The environment's profile may be meant for another project.
-spec mistyped_profile(stt_project:project() | none, Options :: map()) -> [stt_files:skipped()].
mistyped_profile(#{root := Root, profile := Profile} = Project, #{profile := _}) ->
    Folder = [case Char of $, -> $+; _ -> Char end || Char <- atom_to_list(Profile)],
    [stt_files:skipped("--profile", Problem)
     || Problem <- unknown_profile(Project), not filelib:is_dir(filename:join([Root, "_build", Folder]))];
mistyped_profile(_, _) ->
    [].

-spec unknown_profile(stt_project:project() | none) -> [unicode:chardata()].
unknown_profile(#{profiles := Known, profile := Profile}) ->
    Name = atom_to_list(Profile),
    [["the project has no profile ", Name, stt_options:nearest(Name, lists:map(fun atom_to_list/1, Known))]
     || not lists:member(Profile, Known)];
unknown_profile(_) ->
    [].

%% Its paths start at the root.
-spec configuration(stt_project:project() | none) -> map().
configuration(none) ->
    #{};
configuration(#{root := Root, config := Config}) ->
    stt_options:map_paths(fun(Path) -> shown(filename:absname(Path, Root)) end, must(stt_options:validate(Config))).

%% The parts that a target stands for, if it is the project or the folder of one of its applications. A root without
%% any source is searched like any folder.
-spec whole(term(), stt_project:project() | none) -> [stt_project:part()].
whole(Target, Project) when Project =:= none; is_atom(Target) ->
    [];
whole({project, _}, #{parts := Parts}) ->
    [Part || #{role := Role} = Part <- Parts, Role =/= dependency];
whole(Target, #{root := Root, tool := Tool, parts := Parts}) ->
    Own = [Part || Path <- place(Target), filelib:is_dir(Path), Real <- [stt_path:real(Path)],
                   #{folder := Folder, role := Role} = Part <- Parts, Role =/= dependency,
                   Real =:= Root orelse Real =:= Folder],
    [Part || Tool =:= mix orelse [] =/= [App || #{role := product, sources := [_ | _]} = App <- Own], Part <- Own].

-spec extent([stt_project:part()], stt_project:project() | none) -> whole | part.
extent(Checked, Project) ->
    case [Part || #{parts := Parts} <- [Project], #{role := product, sources := [_ | _]} = Part <- Parts] -- Checked of
        [] when Checked =/= [] -> whole;
        _ -> part
    end.

-spec is_built(stt_project:part(), stt_project:project()) -> boolean().
is_built(#{role := Role}, Project) -> Role =:= product orelse stt_project:has_tests(Project).

%% A module of the project is read from its source if its beam is missing or out of date.
-spec source_of(term(), stt_project:project() | none) -> term().
source_of(Module, #{parts := Parts}) when is_atom(Module) ->
    Beam = code:which(Module),
    hd([shown(File) || #{sources := Folders} <- Parts, Folder <- Folders,
                       File <- [filename:join(Folder, [Module, ".erl"])], filelib:is_regular(File),
                       not is_list(Beam) orelse stt_path:modified(File) >= stt_path:modified(Beam)] ++ [Module]);
source_of(Target, _) ->
    Target.

%% In a mix project, Elixir's sources stand for their beams. A folder may hold Erlang's sources too.
-spec beams_of(term(), stt_project:project() | none) -> [term()].
beams_of(Target, #{tool := mix} = Project) when is_list(Target); is_binary(Target) ->
    case [shown(Beam) || Path <- place(Target), Beam <- stt_project_mix:beams(stt_path:real(Path), Project)] of
        [] -> [Target];
        Beams -> Beams ++ element(1, stt_files:targets([Target], #{}))
    end;
beams_of(Target, _) ->
    [Target].

%%% The files

%% Without the beams whose source is there too. The loader chooses between the two.
-spec without_twins([file:filename()]) -> {[file:filename()], [{file:filename(), stt_builds:build()}]}.
without_twins(Files) ->
    Named = fun(Extension) -> [File || File <- Files, filename:extension(File) =:= Extension] end,
    Sources = maps:groups_from_list(fun stt_files:module_name/1, Named(".erl")),
    Twins = [{stt_path:real(filename:dirname(Source)), Beam}
             || Beam <- Named(".beam"), Source <- maps:get(stt_files:module_name(Beam), Sources, []),
                stt_path:real(Source) =:= stt_path:real(stt_load_beam:source(Beam))],
    Ebins = maps:groups_from_list(fun({Folder, _}) -> Folder end, fun({_, Beam}) -> filename:dirname(Beam) end, Twins),
    {Files -- [Beam || {_, Beam} <- Twins],
     [{Folder, #{erl_opts => [], ebins => lists:uniq(Folders), known_from => beams, apps => []}}
      || {Folder, Folders} <- maps:to_list(Ebins)]}.

-spec unreachable([stt_project:part()], stt_project:project() | none, [file:filename()]) -> [stt_files:skipped()].
unreachable([], _, _) ->
    [];
unreachable(Parts, #{root := Root, tool := Tool}, Files) ->
    case [Skipped || #{sources := Folders} <- Parts, Folder <- Folders, Skipped <- stt_files:unlisted(shown(Folder))]
        ++ [Skipped || Tool =:= mix, Part <- Parts, Skipped <- stt_project_mix:uncompiled(Part)] of
        [] when Files =:= [] -> [stt_files:skipped(Root, "stt finds no module in this project; name its folders")];
        Unreachable -> Unreachable
    end.

-spec left_out([stt_project:part()]) -> [unicode:chardata()].
left_out(Tests) ->
    ["the tests are not checked; --profile test takes them in"
     || lists:any(fun(Part) -> stt_project:files(Part#{ebins := []}) =/= [] end, Tests)].

-spec absent_library(file:filename()) -> [unicode:chardata()].
absent_library(Folder) ->
    [["-pa ", Folder, ": there is no such folder, so no call is followed into it"]
     || not filelib:is_dir(Folder), stt_archive:beams(Folder) =:= []].

-spec shown(file:filename()) -> file:filename().
shown(Path) -> stt_path:relative(Path, stt_path:real(".")).

-spec must({ok, Value} | {error, term()}) -> Value.
must({ok, Value}) -> Value;
must({error, Why}) -> throw({failed, Why}).

-spec fail(no_project | profile_without_project) -> no_return().
fail(Why) -> throw({failed, {?MODULE, Why}}).

-spec format_error(no_project | profile_without_project) -> unicode:chardata().
format_error(profile_without_project) ->
    "--profile is for a project, and the targets are in none; define macros with -D";
format_error(no_project) ->
    "nothing to check, since this is no rebar3, erlang.mk or mix project; name a file or a folder (see --help)".
