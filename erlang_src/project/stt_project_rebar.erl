%% A rebar3 project, from its rebar.config files.
-module(stt_project_rebar).

-export([read/2, config_file/1, in_profile/2, value/2]).

-import(stt_project, [consult/1, existing/2, profiles/1]).

%% Of a key that comes twice, the first value wins, and lists add up.
-type config() :: [term()].
%% The settings of the application with this name, under these profiles.
-type settings() :: fun((atom(), [atom()]) -> config()).
%% The build's folders of applications, and those among them that this very configuration writes to.
-type outputs() :: {All :: [file:filename()], Own :: [file:filename()]}.

-spec read(file:filename(), stt_project:profile()) -> map().
read(Root, Profile) ->
    {Top, Names} = {stt_project:consult_file(config_file(Root)), profiles(Profile)},
    Config = in_profile(Top, Profile),
    Path = fun(Key, Default, Base) -> stt_path:absolute(proplists:get_value(Key, Config, Default), Base) end,
    Base = case os:getenv("REBAR_BASE_DIR", "") of
               "" -> Path(base_dir, "_build", Root);
               Chosen -> stt_path:absolute(Chosen, Root)
           end,
    Builds = [filename:join(Base, Name) || Name <- lists:uniq([build_name(Names), "default"])],
    Libraries = [filename:join(Build, "checkouts") || Build <- Builds]
        ++ [Path(deps_dir, "lib", Build) || Build <- Builds],
    %% Nothing tells which configuration file a beam was built with.
    Outputs = {Libraries, [Path(deps_dir, "lib", hd(Builds)) || os:getenv("REBAR_CONFIG", "") =:= ""]},
    %% rebar 2 has its applications in `sub_dirs', which a script may fill from `src', and its dependencies in `deps'.
    Places = proplists:get_value(project_app_dirs, Config, ["apps/*", "lib/*", "."]) ++ value(sub_dirs, Config),
    Nested = [Folder || app_name(Root, ["src"]) =:= none, Folder <- existing(Root, ["src/*"]),
                        app_name(Folder, ["src"]) =/= none],
    Inner = lists:uniq(existing(Root, Places) ++ Nested) -- [Root],
    Checkouts = existing(Path(checkouts_dir, "_checkouts", Root), ["*"]),
    Apps = [Part || Folder <- Inner, Part <- parts(Root, Folder, of_app(consult(Folder), Top), Names, Outputs)],
    IsTaken = fun(Source) -> lists:any(fun(#{folder := App}) -> stt_path:is_within(Source, App) end, Apps) end,
    Parts = Apps ++ [Part#{sources := [Source || Source <- Sources, not IsTaken(Source)]}
                     || #{sources := Sources} = Part <- parts(Root, Root, of_root(Top), Names, Outputs)],
    Followed = [Part#{role := dependency}
                || Folder <- Checkouts, filename:basename(Folder) =/= "stt",
                   #{role := product} = Part <- parts(Folder, Folder, of_dependency(consult(Folder), Config), [prod],
                                                      {Libraries, []})],
    Files = [config_file(Root) | [filename:join(Folder, "rebar.config") || Folder <- Inner]],
    Declared = [Name || Terms <- [Top | lists:map(fun stt_project:consult/1, Inner)],
                        {Name, _} <- value(profiles, Terms)],
    Known = [default, prod, test | Declared],
    #{parts => Parts ++ Followed, libraries => Libraries ++ [filename:join(Root, "deps")],
      profiles => Known ++ [Profile || length(Names) > 1, Names -- Known =:= []],
      known_from => case [File || File <- Files, filelib:is_regular(File ++ ".script")] of
                        [] -> configuration;
                        _ -> both
                    end}.

%% That of the root. An application below it always has its settings in `rebar.config'.
-spec config_file(Root :: file:filename()) -> file:filename().
config_file(Root) ->
    stt_path:absolute(case os:getenv("REBAR_CONFIG", "") of "" -> "rebar.config"; Name -> Name end, Root).

-spec build_name([atom()]) -> string().
build_name(Profiles) ->
    case [atom_to_list(Name) || Name <- Profiles, Name =/= default] of
        [] -> "default";
        Names -> lists:append(lists:join("+", Names))
    end.

%% rebar3 applies no `overrides' to the application that they are written in.
-spec of_root(config()) -> settings().
of_root(Top) -> fun(_, Profiles) -> in_profiles(Top, Profiles) end.

%% The overrides come before the profiles, which they therefore cannot take anything from.
-spec of_app(Own :: config(), Top :: config()) -> settings().
of_app(Own, Top) ->
    fun(App, Profiles) ->
        in_profiles(overridden(Own ++ Top, App, value(overrides, in_profiles(Top, Profiles))), Profiles)
    end.

%% A dependency inherits nothing from the project but its overrides.
-spec of_dependency(Own :: config(), Project :: config()) -> settings().
of_dependency(Own, Project) ->
    fun(App, Profiles) -> in_profiles(overridden(Own, App, value(overrides, Own ++ Project)), Profiles) end.

%% In rebar3's order, however they are written: those for all applications first, and `override', `add', `del'.
-spec overridden(config(), App :: atom(), Overrides :: [term()]) -> config().
overridden(Config, App, Overrides) ->
    Scopes = [[Each || {_, _} = Each <- Overrides],
              [{Verb, Changes} || {Verb, Name, Changes} <- Overrides, Name =:= App]],
    Steps = [{Verb, Key, Value} || Scope <- Scopes, Verb <- [override, add, del],
                                   {Given, Changes} <- Scope, Given =:= Verb, {Key, Value} <- Changes],
    lists:foldl(fun override/2, Config, Steps).

-spec override({override | add | del, Key :: atom(), term()}, config()) -> config().
override({override, Key, Value}, Config) -> [{Key, Value} | proplists:delete(Key, Config)];
override({add, Key, Value}, Config) -> [{Key, Value} | Config];
override({del, Key, Value}, Config) -> override({override, Key, lists:uniq(value(Key, Config)) -- Value}, Config).

%% A root without an application may still have tests, and sources that a script or a Makefile compiles.
-spec parts(Root :: file:filename(), file:filename(), settings(), Profiles :: [atom()], outputs()) ->
    [stt_project:part()].
parts(Root, Folder, Settings, Profiles, {Libraries, Own}) ->
    case app_name(Folder, sources(Settings('', Profiles))) of
        none when Folder =/= Root ->
            [];
        Found ->
            App = if Found =:= none -> list_to_atom(filename:basename(Folder)); true -> Found end,
            Files = [File ++ Suffix || File <- [config_file(Root), filename:join(Folder, "rebar.config")],
                                       Suffix <- ["", ".script"]],
            Part = fun(Role, Sources, Names, Output) ->
                Below = fun(Folders) -> [filename:join([Library, App, Output]) || Library <- Folders] end,
                Ebins = lists:filter(fun filelib:is_dir/1, Below(Libraries) ++ [filename:join(Folder, Output)]),
                ErlOpts = erl_opts(Settings(App, Names), [Folder, Root]) ++ [{d, 'TEST'} || lists:member(test, Names)],
                stt_project:part(App, Folder, Role, #{sources => Sources, erl_opts => ErlOpts, ebins => Ebins,
                                                      own_ebins => Below(Own), settings => lists:uniq(Files)})
            end,
            WithTests = lists:uniq(Profiles ++ [test]),
            [Config, Plain, ForTests] = [Settings(App, Names) || Names <- [Profiles, Profiles -- [test], WithTests]],
            Product = folders(Folder, sources(Config) ++ trees(extra_src_dirs, Plain), Config),
            Tests = folders(Folder, [{"test", [{recursive, false}]} | trees(extra_src_dirs, ForTests)], ForTests),
            [Part(product, Product, Profiles, "ebin"), Part(tests, lists:uniq(Tests) -- Product, WithTests, "test")]
    end.

-spec sources(config()) -> [term()].
sources(Config) -> case trees(src_dirs, Config) of [] -> ["src"]; Given -> Given end.

-spec app_name(file:filename(), [term()]) -> atom() | none.
app_name(Folder, Trees) ->
    Patterns = [filename:join(tree_name(Tree), "*.app.src{,.script}") || Tree <- Trees] ++ ["ebin/*.app"],
    case [File || Pattern <- Patterns, File <- filelib:wildcard(Pattern, Folder)] of
        [File | _] -> list_to_atom(hd(string:split(filename:basename(File), ".app")));
        [] -> none
    end.

-spec trees(src_dirs | extra_src_dirs, [term()]) -> [term()].
trees(Key, Config) -> lists:uniq(value(Key, Config) ++ value(Key, value(erl_opts, Config))).

-spec tree_name(string() | {string(), list()}) -> string().
tree_name({Name, _}) -> Name;
tree_name(Name) -> Name.

%% A tree's own `recursive' wins over that of `erlc_compiler'.
-spec folders(App :: file:filename(), Trees :: [string() | {string(), list()}], config()) -> [file:filename()].
folders(App, Trees, Config) ->
    lists:flatmap(fun(Tree) ->
                      Top = stt_path:absolute(tree_name(Tree), App),
                      Own = [Option || {_, Options} <- [Tree], Option <- Options],
                      case proplists:get_value(recursive, Own ++ value(erlc_compiler, Config), true) of
                          true -> stt_files:folders(Top);
                          false -> [Top || filelib:is_dir(Top)]
                      end
                  end, Trees).

%% An include folder is meant from the application's folder, or from the root.
-spec erl_opts(config(), Bases :: [file:filename()]) -> [term()].
erl_opts(Config, Bases) ->
    lists:flatmap(fun({i, Folder}) -> [{i, stt_path:absolute(Folder, Base)} || Base <- lists:uniq(Bases)];
                     ({platform_define, Platform, Name}) -> [{d, Name} || is_platform(Platform)];
                     ({platform_define, Platform, Name, Value}) -> [{d, Name, Value} || is_platform(Platform)];
                     (Option) -> [Option]
                  end, value(erl_opts, Config)).

-spec is_platform(string()) -> boolean().
is_platform(Pattern) ->
    Release = erlang:system_info(otp_release),
    Version = case file:read_file(filename:join([code:root_dir(), "releases", Release, "OTP_VERSION"])) of
                  {ok, Text} -> string:trim(Text);
                  {error, _} -> Release
              end,
    Bits = integer_to_list(8 * erlang:system_info({wordsize, external})),
    re:run([Version, $-, erlang:system_info(system_architecture), $-, Bits], Pattern) =/= nomatch.

-spec in_profile(config(), stt_project:profile()) -> config().
in_profile(Config, Profile) -> in_profiles(Config, profiles(Profile)).

%% The last profile's settings come first, and so win.
-spec in_profiles(config(), [atom()]) -> config().
in_profiles(Config, Names) ->
    lists:foldl(fun(Name, Below) -> value(Name, value(profiles, Config)) ++ Below end, Config, Names).

%% All that the lists under this key hold. A value that is no list is passed on, for its user to refuse.
-spec value(atom(), [term()]) -> term().
value(Key, Config) ->
    Values = [Value || {Name, Value} <- Config, Name =:= Key],
    hd([Value || Value <- Values, not is_list(Value)] ++ [lists:append(lists:filter(fun erlang:is_list/1, Values))]).
