%% A rebar3 project, from its rebar.config files.
-module(stt_project_rebar).

-export([read/2, in_profile/2, value/2]).

-import(stt_project, [consult/1, existing/2]).

-spec read(file:filename(), stt_project:profile()) -> map().
read(Root, Profile) ->
    Config = in_profile(consult(Root), Profile),
    Path = fun(Key, Default, Base) -> stt_path:absolute(proplists:get_value(Key, Config, Default), Base) end,
    Builds = [filename:join(Path(base_dir, "_build", Root), Name) || Name <- lists:uniq([Profile, default])],
    Libraries = [Path(deps_dir, "lib", Build) || Build <- Builds],
    Outputs = [filename:join(Build, "checkouts") || Build <- Builds] ++ Libraries,
    %% rebar 2 has its applications in `sub_dirs', which a script may fill from `src', and its dependencies in `deps'.
    Places = proplists:get_value(project_app_dirs, Config, ["apps/*", "lib/*", "."]) ++ value(sub_dirs, Config),
    Nested = [Folder || app_name(Root, ["src"]) =:= none, Folder <- existing(Root, ["src/*"]),
                        app_name(Folder, ["src"]) =/= none],
    Own = lists:uniq(existing(Root, Places) ++ Nested),
    Checkouts = existing(Path(checkouts_dir, "_checkouts", Root), ["*"]),
    Apps = [Part || Folder <- Own -- [Root], Part <- parts(Root, Folder, Profile, Outputs)],
    IsTaken = fun(Inner) -> lists:any(fun(#{folder := App}) -> stt_path:is_within(Inner, App) end, Apps) end,
    Parts = Apps ++ [Part#{sources := [Inner || Inner <- Sources, not IsTaken(Inner)]}
                     || #{sources := Sources} = Part <- parts(Root, Root, Profile, Outputs)],
    Followed = [Part#{role := dependency} || Folder <- Checkouts, filename:basename(Folder) =/= "stt",
                                             #{role := product} = Part <- parts(Folder, Folder, default, Outputs)],
    Scripts = [Folder || Folder <- [Root | Own], filelib:is_regular(filename:join(Folder, "rebar.config.script"))],
    Profiles = [Name || Folder <- lists:uniq([Root | Own]), {Name, _} <- value(profiles, consult(Folder))],
    #{parts => Parts ++ Followed, libraries => Outputs ++ [filename:join(Root, "deps")],
      profiles => [default, prod, test | Profiles],
      known_from => if Scripts =:= [] -> configuration; true -> both end}.

%% A root without an application may still have tests, and sources that a script or a Makefile compiles.
-spec parts(Root :: file:filename(), file:filename(), stt_project:profile(), [file:filename()]) -> [stt_project:part()].
parts(Root, Folder, Profile, Outputs) ->
    {Own, Top} = {consult(Folder), consult(Root)},
    In = fun(Name) -> in_profile(Own, Name) ++ [Term || Folder =/= Root, Term <- in_profile(Top, Name)] end,
    Trees = case trees(src_dirs, In(Profile)) of [] -> ["src"]; Given -> Given end,
    case app_name(Folder, Trees) of
        none when Folder =/= Root ->
            [];
        Found ->
            App = if Found =:= none -> list_to_atom(filename:basename(Folder)); true -> Found end,
            Part = fun(Role, Sources, Name, Output) ->
                Ebins = [filename:join([Lib, App, Output]) || Lib <- Outputs] ++ [filename:join(Folder, Output)],
                ErlOpts = erl_opts(App, In(Name), [Folder, Root]) ++ [{d, 'TEST'} || Name =:= test],
                stt_project:part(App, Folder, Role, #{sources => Sources, erl_opts => ErlOpts,
                                                      ebins => lists:filter(fun filelib:is_dir/1, Ebins)})
            end,
            Folders = fun(Given) -> lists:flatmap(fun(Tree) -> folders(Folder, Tree) end, Given) end,
            Product = Folders(Trees ++ trees(extra_src_dirs, In(if Profile =:= test -> default; true -> Profile end))),
            Tests = Folders([{"test", [{recursive, false}]} | trees(extra_src_dirs, In(test))]),
            [Part(product, Product, Profile, "ebin"), Part(tests, lists:uniq(Tests) -- Product, test, "test")]
    end.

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

-spec folders(file:filename(), string() | {string(), list()}) -> [file:filename()].
folders(App, Tree) ->
    Top = stt_path:absolute(tree_name(Tree), App),
    case is_tuple(Tree) andalso lists:member({recursive, false}, element(2, Tree)) of
        true -> [Top || filelib:is_dir(Top)];
        false -> stt_files:folders(Top)
    end.

%% An include folder is meant from the application's folder, or from the root.
-spec erl_opts(atom(), [term()], Bases :: [file:filename()]) -> [term()].
erl_opts(App, Config, Bases) ->
    Overrides = [{Verb, Change} || {Verb, Change} <- value(overrides, Config)]
        ++ [{Verb, Change} || {Verb, Name, Change} <- value(overrides, Config), Name =:= App],
    Overridden = lists:foldl(fun override/2, value(erl_opts, Config), Overrides),
    lists:flatmap(fun({i, Folder}) -> [{i, stt_path:absolute(Folder, Base)} || Base <- lists:uniq(Bases)];
                     ({platform_define, Platform, Name}) -> [{d, Name} || is_platform(Platform)];
                     ({platform_define, Platform, Name, Value}) -> [{d, Name, Value} || is_platform(Platform)];
                     (Option) -> [Option]
                  end, Overridden).

-spec override({atom(), [term()]}, [term()]) -> [term()].
override({add, Change}, ErlOpts) -> value(erl_opts, Change) ++ ErlOpts;
override({del, Change}, ErlOpts) -> ErlOpts -- value(erl_opts, Change);
override({override, Change}, ErlOpts) -> proplists:get_value(erl_opts, Change, ErlOpts).

-spec is_platform(string()) -> boolean().
is_platform(Pattern) ->
    Release = erlang:system_info(otp_release),
    Version = case file:read_file(filename:join([code:root_dir(), "releases", Release, "OTP_VERSION"])) of
                  {ok, Text} -> string:trim(Text);
                  {error, _} -> Release
              end,
    Bits = integer_to_list(8 * erlang:system_info({wordsize, external})),
    re:run([Version, $-, erlang:system_info(system_architecture), $-, Bits], Pattern) =/= nomatch.

%% The profile's settings come first, and so win.
-spec in_profile([term()], stt_project:profile()) -> [term()].
in_profile(Config, Profile) -> value(Profile, value(profiles, Config)) ++ Config.

%% All that the lists under this key hold. A value that is no list is passed on, for its user to refuse.
-spec value(atom(), [term()]) -> term().
value(Key, Config) ->
    Values = [Value || {Name, Value} <- Config, Name =:= Key],
    hd([Value || Value <- Values, not is_list(Value)] ++ [lists:append(lists:filter(fun erlang:is_list/1, Values))]).
