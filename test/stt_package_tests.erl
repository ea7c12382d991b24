%% The package of `make dist', with no Rust on the PATH: as a command, in a shell, and as the plugin under real rebar3.
-module(stt_package_tests).
-include_lib("eunit/include/eunit.hrl").

-import(stt_test_support, [root/0, scratch/1, write/3, command/2]).

-define(CONFIG,
    "{project_plugins, [stt]}.\n"
    "{src_dirs, [\"src\", \"code\"]}.\n"
    "{profiles, [{test, [{erl_opts, [{d, 'PROFILE'}]}]}]}.\n"
).
-define(DIALYZER, "{base_plt_apps, []}, {base_plt_mods, [orddict]}, {base_plt_location, \".\"}").

package_test_() ->
    Tests = [
        fun as_a_command/1, fun in_a_shell/1, fun real_source_paths/1, fun profiles_and_configuration/1, fun help/1,
        fun rebar3_shell/1, fun with_dialyzer/1, fun around_dialyzer/1, fun bad_configuration/1,
        fun tests_and_extra_folders/1, fun libraries_and_subcommands/1, fun annotations/1,
        fun dialyzer_configuration/1, fun incremental_dialyzer/1, fun local_install/1, fun no_debug_info/1
    ],
    {timeout, 1800,
     {setup, fun set_up/0, fun(Project) -> [{timeout, 300, {with, Project, [Test]}} || Test <- Tests] end}}.

set_up() ->
    Project = scratch("package"),
    {0, Archive} = command(root(), "sh scripts/dist"),
    Unpack = ["tar -xzf '", root(), $/, binary_to_list(string:trim(Archive)),
              "' && mkdir _checkouts && mv stt-* _checkouts/stt"],
    {0, _} = command(Project, Unpack),
    App = fun(Name) -> ["{application, ", Name, ", [{vsn, \"1\"}, {applications, []}]}.\n"] end,
    [write(Project, Name, Text) || {Name, Text} <- [
        {"rebar.config", config("", "")},
        {"_checkouts/dep/src/dep.app.src", App("dep")},
        {"_checkouts/dep/src/dep.erl", "-module(dep).\n-export([f/1, own/0]).\nf(a) -> ok.\nown() -> f(b).\n"},
        {"apps/one/rebar.config", "{deps, [dep]}.\n"},
        {"apps/one/code/one.app.src", App("one")},
        {"apps/one/include/one.hrl", "included() -> dep:f(c).\n"},
        {"apps/one/code/one.erl",
            "-module(one).\n-export([f/0, included/0, profile/0]).\n-include(\"one.hrl\").\nf() -> dep:f(d).\n"
            "-ifdef(PROFILE).\nprofile() -> dep:f(e).\n-else.\nprofile() -> ok.\n-endif.\n"},
        {"apps/two/src/two.app.src", App("two")},
        {"apps/two/src/two.erl",
            "-module(two).\n-export([f/0, g/0]).\n-include_lib(\"stdlib/include/ms_transform.hrl\").\n"
            "f() -> {_} = ets:fun2ms(fun(X) -> X end).\n-spec g() -> atom().\ng() -> 1.\n"},
        {"apps/two/src/grammar.yrl", "Nonterminals s.\nTerminals t.\nRootsymbol s.\ns -> t : '$1'.\n"
            "Erlang code.\n-export([f/0]).\nf() -> dep:f(y).\n"},
        {"apps/two/src/lexer.xrl",
         "Definitions.\nRules.\na : skip_token.\nErlang code.\n-export([f/0]).\nf() -> dep:f(x).\n"}
    ]],
    Project.

%% A cargo that fails hides the real one.
run(Project, Line) ->
    ok = file:change_mode(write(Project, "no_rust/cargo", "#!/bin/sh\nexit 1\n"), 8#755),
    command(Project, ["export PATH=\"$PWD/no_rust:$PATH\" REBAR_COLOR=none TERM=dumb; ", Line]).

places({_, Text}) ->
    case re:run(Text, "^([^ :\n]+:\\d+):\\d+: .*\\[.*\\]", [global, multiline, {capture, [1], list}]) of
        {match, Places} -> lists:append(Places);
        nomatch -> Text
    end.

has({_, Text}, Pattern) -> ?assertMatch({match, _}, re:run(Text, Pattern, [multiline]), {Pattern, Text}).

config(Dialyzer, More) -> [?CONFIG, "{dialyzer, [", Dialyzer, ?DIALYZER, "]}.\n", More].

with_config(Project, More, Line) -> with_config(Project, "", More, Line).

with_config(Project, Dialyzer, More, Line) ->
    write(Project, "rebar.config", config(Dialyzer, More)),
    try run(Project, Line) after write(Project, "rebar.config", config("", "")) end.

as_a_command(Project) ->
    has(run(Project, "cat _checkouts/stt/README.md"), "\\(docs/usage.md\\)"),
    ?assertEqual(["_checkouts/dep/src/dep.erl:4"],
                 places(run(Project, "_checkouts/stt/bin/stt --format short _checkouts/dep/src"))).

in_a_shell(Project) ->
    has(run(Project, "erl -noshell -pa _checkouts/stt/ebin -eval 'stt:print(\"_checkouts/dep/src\"), halt().'"),
        "dep.erl:4:").

real_source_paths(Project) ->
    {Status, _} = Result = run(Project, "rebar3 stt --format short"),
    Places = ["apps/one/code/one.erl:4", "apps/one/include/one.hrl:1", "apps/two/src/grammar.yrl:7",
              "apps/two/src/lexer.xrl:6", "apps/two/src/two.erl:4"],
    ?assertEqual({1, Places}, {Status, places(Result)}).

profiles_and_configuration(Project) ->
    Config = "{stt, [{format, json}, {exclude_apps, [two]}, {exclude_paths, [\"apps/*/include\"]}]}.\n",
    Result = with_config(Project, Config, "rebar3 as test stt --format short"),
    ?assertEqual(["apps/one/code/one.erl:4", "apps/one/code/one.erl:6"], places(Result)).

help(Project) ->
    has(run(Project, "rebar3 help stt"), "--write-baseline"),
    has(run(Project, "rebar3 stt --color --help"), "no option --help; rebar3 help stt").

%% The shell takes commands once its script has returned, and lives until its input ends.
rebar3_shell(Project) ->
    write(Project, "typed.escript",
          "#!/usr/bin/env escript\nmain(_) -> spawn(fun() ->\n"
          "    try stt:print(one), ok = r3:compile(), stt:print(two) after init:stop() end end).\n"),
    Result = run(Project, "mkfifo input; QUIET=1 rebar3 shell --script typed.escript <>input; rm input"),
    [has(Result, Place) || Place <- ["--> apps/one/code/one.erl:4:", "--> apps/two/src/two.erl:4:"]].

with_dialyzer(Project) ->
    Result = run(Project, "rebar3 stt --dialyzer --format short --app two"),
    has(Result, "^apps/two/src/two.erl:4:.*\\[stt and dialyzer: badmatch\\]"),
    has(Result, "^apps/two/src/two.erl:5:.*\\[dialyzer: invalid_contract\\]"),
    %% The command finds the PLT that rebar3 has made.
    has(run(Project, "_checkouts/stt/bin/stt --dialyzer --format short --app two"), "\\[dialyzer: invalid_contract\\]").

around_dialyzer(Project) ->
    Line = "rebar3 do stt --write-baseline b, dialyzer --succ-typings=false, stt --baseline b",
    {Status, _} = Result = run(Project, Line),
    has(Result, "no new findings"),
    ?assertEqual(0, Status).

bad_configuration(Project) ->
    has(with_config(Project, "{stt, [{exclude_mod, [a]}]}.\n", "rebar3 stt"), "did you mean exclude_mods\\?").

tests_and_extra_folders(Project) ->
    Tests = ["apps/one/extra/in_extra.erl", "apps/one/test/in_test.erl", "test/at_top.erl"],
    [write(Project, File, stt_test_support:faulty(filename:basename(File, ".erl"))) || File <- Tests],
    Extra = "{extra_src_dirs, [\"extra\"]}.\n",
    Result = with_config(Project, Extra, "rebar3 as test stt --format short --dialyzer"),
    [has(Result, ["^", File, ":3:.*\\[stt and dialyzer: "]) || File <- Tests],
    has(with_config(Project, Extra, "rebar3 stt --format short"), "^apps/one/extra/in_extra.erl:3:"),
    {0, _} = command(Project, "rm -r test apps/one/test apps/one/extra _build/default/lib/one/extra").

libraries_and_subcommands(Project) ->
    Library = write(Project, "elsewhere/dep.erl", "-module(dep). -export([f/1]).\nf(_) -> ok.\n"),
    {ok, _} = compile:file(Library, [debug_info, {outdir, filename:dirname(Library)}]),
    ?assertMatch({0, _}, run(Project, "rebar3 stt --app one -pa elsewhere")),
    has(run(Project, "rebar3 stt explain badmatch"), "^# `?badmatch"),
    has(run(Project, "rebar3 stt why nowhere"), "why needs a place"),
    has(run(Project, "rebar3 stt why apps/one/code/one.erl:4"), "^apps/one/code/one.erl:4:").

annotations(Project) ->
    Result = run(Project, "TERM=xterm REBAR_COLOR=high GITHUB_WORKSPACE=.. rebar3 stt --format github --app one"),
    has(Result, "^::error file=package/apps/one/code/one.erl,line=4,").

dialyzer_configuration(Project) ->
    Settings = "{exclude_apps, [two]}, {warnings, [no_unknown]}, ",
    Result = with_config(Project, Settings, "", "rebar3 stt --dialyzer --format short"),
    has(Result, "^apps/two/src/two.erl:4:.*\\[(stt: )?badmatch\\]"),
    has(Result, "stt has findings"),
    ?assertEqual(nomatch, string:find(element(2, Result), "invalid_contract")).

incremental_dialyzer(Project) ->
    Run = fun() -> with_config(Project, "incremental, ", "", "rebar3 stt --dialyzer --format short --app two") end,
    case code:which(dialyzer_incremental) of
        non_existing -> has(Run(), "incremental mode needs OTP 26");
        _ -> [has(Run(), "^apps/two/src/two.erl:5:.*\\[dialyzer: invalid_contract\\]") || _ <- [cold, warm]]
    end.

local_install(Project) ->
    Line = "export REBAR_CACHE_DIR=$PWD/cache; rebar3 local install && cache/bin/rebar3 stt --dialyzer --app two",
    has(run(Project, Line), "dialyzer: invalid_contract").

no_debug_info(Project) ->
    %% rebar3 does not compile again for this option alone.
    ok = file:delete(filename:join(Project, "_build/default/lib/one/ebin/one.beam")),
    {Status, _} = Result = with_config(Project, "{erl_opts, [no_debug_info]}.\n", "rebar3 stt --app one"),
    has(Result, "not checked.*debug_info"),
    ?assertEqual(1, Status).
