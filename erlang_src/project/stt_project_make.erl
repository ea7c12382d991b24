%% An erlang.mk project, from the plain assignments in its Makefiles. What a condition or a function of make adds is
%% learnt from the beams.
-module(stt_project_make).

-export([read/2]).

%% Under `{conditional, Name}' is all that conditions may put into a variable.
-type variables() :: #{string() | {conditional, string()} => string()}.

-spec read(file:filename(), stt_project:profile()) -> map().
read(Root, Profile) ->
    Folder = fun(Name, Default) -> stt_path:absolute(maps:get(Name, variables(Root), Default), Root) end,
    Apps = [Root | stt_project:existing(Folder("APPS_DIR", "apps"), ["*"])],
    #{parts => [Part || App <- Apps, Part <- parts(Root, App, Profile)], libraries => [Folder("DEPS_DIR", "deps")],
      profiles => [default, test], known_from => both}.

-spec parts(Root :: file:filename(), file:filename(), stt_project:profile()) -> [stt_project:part()].
parts(Root, Folder, Profile) ->
    Variables = variables(Folder),
    App = list_to_atom(maps:get("PROJECT", Variables, filename:basename(Folder))),
    Options = fun(Name) -> erl_opts(words(maps:get(Name, Variables, "")), Folder) end,
    ForTests = [{d, 'TEST', 1} | Options("TEST_ERLC_OPTS")],
    ForProduct = if Profile =:= test -> ForTests; true -> Options("ERLC_OPTS") end,
    Tests = stt_path:absolute(maps:get("TEST_DIR", Variables, "test"), Folder),
    IsData = fun(Inner) -> string:find(stt_path:relative(Inner, Folder), "_SUITE_data") =/= nomatch end,
    Makefiles = [File || Each <- lists:uniq([Root, Folder]),
                         File <- [filename:join(Each, "Makefile") | stt_files:with_extension(Each, ".mk")]],
    [stt_project:part(App, Folder, product, #{sources => stt_files:folders(filename:join(Folder, "src")),
                                              excluded => excluded(Folder, App, Variables), settings => Makefiles,
                                              ebins => [filename:join(Folder, "ebin")], erl_opts => ForProduct}),
     stt_project:part(App, Folder, tests, #{sources => [Inner || Inner <- stt_files:folders(Tests), not IsData(Inner)],
                                            ebins => [Tests], erl_opts => ForTests, settings => Makefiles})].

%% A module that only a condition excludes counts as excluded if a finished build has made no beam of it.
-spec excluded(file:filename(), App :: atom(), variables()) -> [file:filename()].
excluded(Folder, App, Variables) ->
    Names = fun(Key) -> words(maps:get(Key, Variables, "")) end,
    IsBuilt = fun(Name, Extension) -> filelib:is_regular(filename:join([Folder, "ebin", [Name, Extension]])) end,
    Unbuilt = [Name || IsBuilt(App, ".app"), Name <- Names({conditional, "ERLC_EXCLUDE"}),
                       not IsBuilt(filename:basename(Name), ".beam")],
    [stt_path:real(filename:join([Folder, "src", Name])) || Name <- Names("ERLC_EXCLUDE") ++ Unbuilt].

-spec variables(file:filename()) -> variables().
variables(Folder) ->
    Lines = [Line || {ok, Bytes} <- [file:read_file(filename:join(Folder, "Makefile"))],
                     Text <- [re:replace(Bytes, "\\\\\r?\n", " ", [global, {return, binary}])],
                     Line <- re:split(Text, "[ \t]*(?:#.*)?\r?(?:\n|\\z)")],
    {_, Variables} = lists:foldl(fun line/2, {0, #{"CURDIR" => Folder}}, Lines),
    Variables.

-spec line(binary(), {Conditions :: integer(), variables()}) -> {integer(), variables()}.
line(Line, {Conditions, Variables}) ->
    Match = fun(Pattern) -> re:run(Line, Pattern, [{capture, all_but_first, binary}]) end,
    case {Match("^ *(?:ifn?(?:eq|def)|define)\\b"), Match("^ *end(?:if|ef)\\b"),
          Match("^ *(?:export +|override +)?(\\w+)\\s*([+?:]?)=\\s*(.*)")} of
        {{match, _}, _, _} -> {Conditions + 1, Variables};
        {_, {match, _}, _} -> {Conditions - 1, Variables};
        {_, _, {match, [Name, How, Value]}} when Conditions =:= 0 ->
            {0, assign(How, binary_to_list(Name), expand(stt_load_file:characters(Value), Variables), Variables)};
        {_, _, {match, [Name, _, Value]}} ->
            Key = {conditional, binary_to_list(Name)},
            {Conditions, assign(<<"+">>, Key, expand(stt_load_file:characters(Value), Variables), Variables)};
        _ -> {Conditions, Variables}
    end.

-spec assign(binary(), string() | {conditional, string()}, string(), variables()) -> variables().
assign(<<"+">>, Name, Value, Variables) -> Variables#{Name => maps:get(Name, Variables, "") ++ " " ++ Value};
assign(<<"?">>, Name, Value, Variables) -> maps:merge(#{Name => Value}, Variables);
assign(_, Name, Value, Variables) -> Variables#{Name => Value}.

%% What cannot be expanded keeps its `$', and the option that holds it is left out.
-spec expand(string(), variables()) -> string().
expand(Text, #{"CURDIR" := Folder} = Variables) ->
    Defaults = #{"DEPS_DIR" => filename:join(Folder, "deps"), "APPS_DIR" => filename:join(Folder, "apps")},
    Replace = fun(Name, Value, Partly) ->
        string:replace(string:replace(Partly, ["$(", Name, ")"], Value, all), ["${", Name, "}"], Value, all)
    end,
    Plain = maps:filter(fun(Name, _) -> is_list(Name) end, Variables),
    unicode:characters_to_list(maps:fold(Replace, Text, maps:merge(Defaults, Plain))).

%% As the shell splits a command.
-spec words(string()) -> [string()].
words(Text) ->
    Word = "(?:'[^']*'|\"(?:\\\\.|[^\"])*\"|\\\\.|[^\\s'\"])+",
    [unquoted(Quoted, none) || {match, Words} <- [re:run(Text, Word, [global, unicode, {capture, first, list}])],
                               [Quoted] <- Words].

-spec unquoted(string(), Quote :: char() | none) -> string().
unquoted([], _) -> [];
unquoted([Quote | Rest], Quote) -> unquoted(Rest, none);
unquoted([$\\, Char | Rest], Quote) when Quote =/= $' -> [Char | unquoted(Rest, Quote)];
unquoted([Quote | Rest], none) when Quote =:= $'; Quote =:= $" -> unquoted(Rest, Quote);
unquoted([Char | Rest], Quote) -> [Char | unquoted(Rest, Quote)].

%% erlc's arguments as the compiler's options.
-spec erl_opts([string()], file:filename()) -> [term()].
erl_opts([], _) ->
    [];
erl_opts([Flag, Value | Rest], Folder) when Flag =:= "-I"; Flag =:= "-D" ->
    erl_opts([Flag ++ Value | Rest], Folder);
erl_opts([Word | Rest], Folder) ->
    [Option || not lists:member($$, Word), Option <- erl_opt(Word, Folder)] ++ erl_opts(Rest, Folder).

-spec erl_opt(string(), file:filename()) -> [term()].
erl_opt("-I" ++ Path, Folder) ->
    [{i, stt_path:absolute(Path, Folder)}];
erl_opt("-D" ++ Macro, _) ->
    case string:split(Macro, "=") of
        [Name] -> [{d, list_to_atom(Name)}];
        [Name, Text] -> [{d, list_to_atom(Name), Value} || {ok, Value} <- [stt_options:term(Text)]]
    end;
erl_opt("+" ++ Text, _) ->
    [Option || {ok, Option} <- [stt_options:term(Text)]];
erl_opt(_, _) ->
    [].
