%% stt reads a project as its tool compiles it. Each module here is faulty only under a macro, so its findings tell the
%% options that stt used, and the beams that the real tool makes tell the true ones.
-module(stt_build_tests).
-include_lib("eunit/include/eunit.hrl").

-import(stt_test_support, [root/0, tree/2, write/3, command/2, stt/2, reported/1, matches/2]).

-define(SLOW(Body), {timeout, 120, ?_test(Body)}).
-define(MACROS, ["A", "B", "C", "D", "TEST"]).

%% It has a finding for each macro that is defined, and one in any case.
probe(Name) ->
    ["-module(", Name, "). -compile([export_all, nowarn_export_all]).\nalways() -> only(b). only(a) -> ok.\n",
     [["-ifdef(", Macro, "). '", Macro, "'() -> only(b). -endif.\n"] || Macro <- ?MACROS]].

app(Folder, Name) ->
    [{[Folder, "/src/", Name, ".app.src"], ["{application, ", Name, ", [{vsn, \"1\"}]}.\n"]},
     {[Folder, "/src/", Name, ".erl"], probe(Name)}].

project(Name, Files) -> tree("build_" ++ Name, [{lists:flatten(File), Text} || {File, Text} <- Files]).

%% The modules and functions that stt reports. Nothing may be refused.
seen(Project, Environment, Args) ->
    {Status, Output} = Result = command(Project, [Environment, " '", root(), "/bin/stt' --format short ", Args]),
    ?assertEqual(1, Status, Output),
    lists:sort([{filename:basename(File, ".erl"), lists:nth(list_to_integer(Line) - 1, ["always" | ?MACROS])}
                || Place <- element(2, reported(Result)), [File, Line] <- [string:split(Place, ":")]]).

built(Project, Command, Beams) ->
    ?assertMatch({0, _}, command(Project, Command)),
    lists:sort([{atom_to_list(Module), atom_to_list(Function)}
                || Beam <- filelib:wildcard(Beams, Project),
                   {ok, {Module, [{exports, Exports}]}} <- [beam_lib:chunks(filename:join(Project, Beam), [exports])],
                   {Function, 0} <- Exports, Function =/= module_info]).

%% Before the build, so that no beam helps, and after it.
as_built(Project, Environment, Args, Command, Beams) ->
    Unbuilt = seen(Project, Environment, Args),
    Built = built(Project, [Environment, " ", Command], Beams),
    ?assertEqual(Built, Unbuilt),
    ?assertEqual(Built, seen(Project, Environment, Args)),
    Built.

as_rebar3(Project, Environment, "") ->
    as_built(Project, Environment, "", "rebar3 compile", "_build/default/lib/*/ebin/*.beam");
as_rebar3(Project, Environment, Profiles) ->
    as_built(Project, Environment, ["--profile ", Profiles], ["rebar3 as ", Profiles, " compile"],
             "_build/*/lib/*/{ebin,test}/*.beam").

overrides_spare_the_root_and_apply_in_rebar3s_order_test_() -> ?SLOW(begin
    Project = project("overrides", [
        {"rebar.config",
         "{erl_opts, [{d, 'A'}]}.\n"
         "{overrides, [{del, one, [{erl_opts, [{d, 'D'}]}]}, {add, one, [{erl_opts, [{d, 'C'}, {d, 'D'}]}]},\n"
         "             {del, [{erl_opts, [{d, 'C'}]}]}, {add, [{erl_opts, [{d, 'B'}, {d, 'C'}]}]},\n"
         "             {override, [{erl_opts, []}]}, {override, two, [{src_dirs, [\"src\", \"more\"]}]}]}.\n"},
        {"apps/two/more/more.erl", probe("more")}
        | app(".", "top") ++ app("apps/one", "one") ++ app("apps/two", "two")
    ]),
    ?assertEqual([{"more", "B"}, {"one", "B"}, {"one", "C"}, {"top", "A"}, {"two", "B"}],
                 [Found || {_, Macro} = Found <- as_rebar3(Project, "", ""), Macro =/= "always"])
end).

a_checkout_gets_the_overrides_and_nothing_else_test_() -> ?SLOW(begin
    Project = project("checkout", [
        {"rebar.config", "{deps, [dep]}. {erl_opts, [{d, 'A'}]}.\n"
                         "{overrides, [{add, dep, [{erl_opts, [{d, 'B'}]}]}]}.\n"},
        {"_checkouts/dep/rebar.config", "{profiles, [{prod, [{erl_opts, [{d, 'C'}]}]}]}.\n"},
        {"src/top.app.src", "{application, top, [{vsn, \"1\"}]}.\n"},
        {"src/top.erl", ["-module(top). -export([f/1]).\n", [["f('", M, "') -> dep:'", M, "'();\n"] || M <- ?MACROS],
                         "f(_) -> ok.\n"]},
        {"_checkouts/dep/src/dep.app.src", "{application, dep, [{vsn, \"1\"}]}.\n"},
        {"_checkouts/dep/src/dep.erl", ["-module(dep). -compile([export_all, nowarn_export_all]).\n",
                                        [["-ifdef(", M, "). '", M, "'() -> ok. -endif.\n"] || M <- ?MACROS]]}
    ]),
    Result = reported(stt(Project, "--format short")),
    ?assertEqual([{"dep", "B"}, {"dep", "C"}], built(Project, "rebar3 compile", "_build/*/checkouts/dep/ebin/*.beam")),
    ?assertEqual({1, ["src/top.erl:2", "src/top.erl:5", "src/top.erl:6"]}, Result)
end).

only_recursive_folders_are_searched_test_() -> ?SLOW(begin
    Project = project("recursive", [
        {"rebar.config", "{erlc_compiler, [{recursive, false}]}.\n"
                         "{src_dirs, [\"src\", {\"all\", [{recursive, true}]}]}.\n"},
        {"src/old/broken.erl", "broken"}, {"all/inner/inner.erl", probe("inner")} | app(".", "top")
    ]),
    ?assertEqual([{"inner", "always"}, {"top", "always"}], as_rebar3(Project, "", ""))
end).

the_environment_chooses_the_file_and_adds_options_test_() -> ?SLOW(begin
    Project = project("environment", [
        {"rebar.config", "{erl_opts, [{d, 'A'}]}.\n"},
        {"other.config", "{erl_opts, [{d, 'B'}]}.\n"} | app(".", "top")
    ]),
    ?assertEqual([{"top", "B"}, {"top", "C"}, {"top", "always"}],
                 as_rebar3(Project, "REBAR_CONFIG=other.config ERL_COMPILER_OPTIONS=\"[{d, 'C'}]\"", "")),
    %% The beam is current, and so knows better. It does not once another file is chosen, or the settings change.
    ?assertEqual([{"top", "B"}, {"top", "C"}, {"top", "always"}], seen(Project, "", "")),
    ?assertEqual([{"top", "A"}, {"top", "always"}], seen(Project, "REBAR_CONFIG=rebar.config", "")),
    ?assertEqual([{"top", "always"}], seen(Project, "", "--no-project src")),
    ?assertEqual([{"top", "B"}, {"top", "always"}],
                 seen(Project, "ERL_COMPILER_OPTIONS=\"{d, 'B'}\"", "--no-project src")),
    write(Project, "rebar.config", "{erl_opts, [{d, 'A'}]}.\n"),
    ?assertEqual([{"top", "A"}, {"top", "always"}], seen(Project, "", "")),
    matches(command(Project, ["ERL_COMPILER_OPTIONS='[' '", root(), "/bin/stt'"]), "OPTIONS is no Erlang term")
end).

profiles_combine_test_() -> ?SLOW(begin
    Project = project("profiles", [
        {"rebar.config", "{profiles, [{one, [{erl_opts, [{d, 'A'}]}]}, {two, [{erl_opts, [{d, 'C'}]}]},\n"
                         "            {test, [{erl_opts, [{d, 'D'}]}]}]}.\n"
                         "{overrides, [{del, [{erl_opts, [{d, 'A'}]}]}]}.\n"},
        {"apps/one/rebar.config", "{profiles, [{one, [{erl_opts, [{d, 'B'}]}]}]}.\n"},
        {"apps/one/test/suite.erl", probe("suite")} | app("apps/one", "one")
    ]),
    Built = as_rebar3(Project, "", "one,test"),
    ?assertEqual([{Module, Macro} || Module <- ["one", "suite"], Macro <- ["A", "B", "D", "TEST", "always"]], Built),
    ?assertEqual(Built, seen(Project, "", "--profile one+test")),
    ?assertEqual([{"one", "C"}, {"one", "always"}], seen(Project, "", "--profile two")),
    matches(stt(Project, "--profile one,tset"), "no profile (one,)?tset")
end).

%% erlang.mk itself cannot be installed from a package, so this has its rule for compiling.
-define(ERLANG_MK,
    "app:\n"
    "\tmkdir -p ebin && erlc $(ERLC_OPTS) -o ebin/ -I include/ \\\n"
    "\t    $(filter-out $(addprefix src/,$(addsuffix .erl,$(ERLC_EXCLUDE))),$(wildcard src/*.erl src/*/*.erl))\n"
    "\ttouch ebin/$(PROJECT).app\n"
).

erlang_mk_leaves_out_what_is_excluded_test_() -> ?SLOW(begin
    Project = project("exclude", [
        {"erlang.mk", ?ERLANG_MK},
        {"Makefile", "PROJECT = top\nERLC_EXCLUDE = old/broken lists\nERLC_OPTS = -DA\ninclude erlang.mk\n"},
        {"src/old/broken.erl", "broken"}, {"src/lists.erl", "-module(lists).\n"},
        {"src/top.erl", [probe("top"), "sort(List) -> lists:sort(List).\n"]}
    ]),
    ?assertEqual([{"top", "A"}, {"top", "always"}], as_built(Project, "", "", "make", "ebin/*.beam"))
end).

the_beams_tell_what_a_makefiles_conditions_chose_test_() -> ?SLOW(begin
    Project = project("conditions", [
        {"erlang.mk", ?ERLANG_MK},
        {"Makefile", "PROJECT = top\nERLC_OPTS = -DA -DLIST=a\nifndef NEVER\nERLC_OPTS = -DB -DLIST=[] $(MORE)\n"
                     "ERLC_EXCLUDE += broken\nelse\nERLC_EXCLUDE += top\nendif\ninclude erlang.mk\n"},
        {"src/broken.erl", "broken"}, {"src/top.erl", [probe("top"), "count(_) -> length(?LIST).\n"]}
    ]),
    Built = built(Project, "make", "ebin/*.beam"),
    ?assertEqual({[{"top", "B"}, {"top", "always"}], Built}, {Built, seen(Project, "", "")}),
    %% An edit changes no option.
    write(Project, "src/top.erl", [probe("top"), "size_of(_) -> length(?LIST).\n"]),
    ?assertEqual(Built, seen(Project, "", "")),
    %% A build for the tests is not the product's.
    Tested = built(Project, "make MORE=-DTEST=1", "ebin/*.beam"),
    ?assertEqual(Tested, seen(Project, "", "--profile test"))
end).

an_emakefile_gives_each_module_its_options_test_() -> ?SLOW(begin
    Project = project("emake", [
        {"Emakefile", "{'src/special', [{d, 'A'}, {outdir, \"ebin\"}]}.\n"
                      "{[\"src/*\", 'apps/*/src/*'], [{d, 'B'}, {i, \"far\"}, {outdir, \"ebin\"}]}.\n"
                      "'code/plain.erl'.\n"},
        {"ebin/.keep", ""}, {"far/far.hrl", ""}, {"src/special.erl", probe("special")},
        {"src/usual.erl", [probe("usual"), "-include(\"far.hrl\").\n"]},
        {"code/plain.erl", probe("plain")}, {"code/broken.erl", "broken"} | app("apps/one", "one")
    ]),
    ?assertEqual([{"one", "B"}, {"one", "always"}, {"plain", "always"}, {"special", "A"}, {"special", "always"},
                  {"usual", "B"}, {"usual", "always"}],
                 as_built(Project, "", "", "erl -make", "**/*.beam")),
    ?assertEqual([{"one", "B"}, {"one", "always"}], seen(Project, "", "apps/one")),
    write(Project, "Emakefile", "[absent, 'code/plain'].\n"),
    Result = stt(Project, "--format short"),
    ?assertEqual({2, ["code/plain.erl:2"]}, reported(Result)),
    matches(Result, "absent.erl: not checked: no such file"),
    write(Project, "Emakefile", "{a, b"),
    matches(stt(Project, ""), "^stt: Emakefile: 1: syntax error")
end).

an_emakefile_among_the_tests_is_no_project_test_() -> ?SLOW(begin
    Project = project("inner_emake", [{"rebar.config", "{erl_opts, [{d, 'A'}]}.\n"}, {"test/Emakefile", "'*'.\n"},
                                      {"test/suite.erl", probe("suite")} | app(".", "top")]),
    ?assertEqual([{"suite", "A"}, {"suite", "TEST"}, {"suite", "always"}], seen(Project, "", "test/suite.erl"))
end).

headers_are_found_in_a_plain_folder_test_() -> ?SLOW(begin
    Project = project("plain", [
        {".git/HEAD", ""},
        {"include/outer.hrl", "-include(\"xmerl.hrl\").\n-define(VALUE, #xmlText{}).\n"},
        {"lib/side/include/side.hrl", ""},
        {"src/part/m.erl", "-module(m). -export([f/0]).\n-include(\"outer.hrl\").\nf() -> length(?VALUE).\n"},
        {"lib/other/src/n.erl", "-module(n).\n-include_lib(\"side/include/side.hrl\").\n"}
    ]),
    ?assertEqual({1, ["src/part/m.erl:3"]}, reported(stt(Project, "--format short ."))),
    write(Project, "src/part/include/outer.hrl", "-define(VALUE, []).\n"),
    ?assertEqual({0, []}, reported(stt(Project, "--format short ."))),
    %% The search ends at the top of the repository.
    write(Project, "lib/inner/.git/HEAD", ""),
    write(Project, "lib/inner/src/o.erl", "-module(o).\n-include(\"outer.hrl\").\n"),
    matches(stt(Project, "lib/inner"), "can't find include file \"outer.hrl\"; give its folder with -I")
end).

escripts_are_checked_test_() -> ?SLOW(begin
    Main = "main(_) -> only(?MODULE_STRING).\nonly(a) -> ok.\n",
    Project = project("scripts", [
        {"lists.escript", ["#!/usr/bin/env escript\n%%! -pa ebin\n", Main, "sort(L) -> lists:sort(L).\n"]},
        {"bin/tool", ["#!/usr/bin/escript\n%% Named.\n-module(named).\n-mode(compile).\n-export([main/1]).\n", Main]},
        {"bin/fine", "#!/usr/bin/env escript\nmain(Args) -> lists:sort(Args).\n"},
        {"bin/shell", "#!/bin/sh\nescript lists.escript\n"}
    ]),
    {ok, _, Beam} = compile:file(write(Project, "_/packed.erl", "-module(packed).\n"), [binary]),
    ok = escript:create(filename:join(Project, "bin/packed"), [shebang, {beam, Beam}]),
    [matches(command(Project, ["escript ", Script]), "function.clause") || Script <- ["lists.escript", "bin/tool"]],
    ?assertEqual({1, ["bin/tool:6", "lists.escript:3"]}, reported(stt(Project, "--format short ."))),
    matches(stt(Project, "bin/tool"), "^6 \\| main\\(_\\) -> only"),
    matches(stt(Project, "bin/packed"), "bin/packed: not checked: this escript holds compiled code"),
    write(Project, "bin/fine", "#!/usr/bin/env escript\nmian(_) -> ok.\n"),
    matches(stt(Project, "bin/fine"), "not checked: .*main/1 undefined")
end).

a_script_in_a_project_calls_its_modules_test_() -> ?SLOW(begin
    Project = project("script", [{"rebar.config", ""}, {"src/m.erl", "-module(m). -export([f/1]).\nf(a) -> ok.\n"},
                                 {"scripts/run.escript", "#!/usr/bin/env escript\nmain(_) -> m:f(b).\n"}]),
    ?assertEqual({1, ["scripts/run.escript:2"]}, reported(stt(Project, "--format short scripts/run.escript")))
end).
