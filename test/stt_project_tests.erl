%% A project is checked as its build sees it: from its root or any folder in it, built or not, and from the shell.
-module(stt_project_tests).
-include_lib("eunit/include/eunit.hrl").

-import(stt_test_support, [root/0, tree/2, write/3, command/2, stt/2, reported/1, matches/2, faulty/1, age/2]).

-define(SLOW(Body), {timeout, 120, ?_test(Body)}).

%% It turns each call of `lists:marked/0', which does not exist, into an atom.
-define(TRANSFORM,
    "-module(mark). -export([parse_transform/2]).\n"
    "parse_transform(Forms, _) -> io:format(\"noise~n\"), walk(Forms).\n"
    "walk({call, A, {remote, _, _, {atom, _, marked}}, []}) -> {atom, A, ok};\n"
    "walk(T) when is_tuple(T) -> list_to_tuple(walk(tuple_to_list(T)));\n"
    "walk(L) when is_list(L) -> [walk(E) || E <- L];\n"
    "walk(Other) -> Other.\n"
).
%% Its only fault is at line 4, and only if it is read with the header, the macro and the transform.
-define(BUILT,
    "-module(built). -export([f/0, g/0]).\n-include(\"far.hrl\").\n"
    "f() -> lists:marked().\ng() -> dep:f({?FAR, ?LEVEL}).\n"
).

short(Folder, Args) -> reported(stt(Folder, ["--format short ", Args])).

app(Name) -> ["{application, ", Name, ", [{vsn, \"1\"}]}.\n"].

%% A dependency with a fault of its own, a header and the transform.
add_dependency(Project, Library) ->
    Folder = filename:join([Project, Library, "dep"]),
    write(Folder, "include/dep.hrl", "-define(DEP, 1).\n"),
    Sources = [write(Folder, "src/dep.erl", "-module(dep). -export([f/1, own/0]).\nf(a) -> ok.\nown() -> f(b).\n"),
               write(Folder, "src/mark.erl", ?TRANSFORM)],
    ok = filelib:ensure_path(filename:join(Folder, "ebin")),
    [{ok, _} = compile:file(Source, [debug_info, {outdir, filename:join(Folder, "ebin")}]) || Source <- Sources],
    Project.

umbrella() ->
    add_dependency(tree("project_umbrella", [
        {"rebar.config", "{erl_opts, [{parse_transform, mark}, {i, \"far\"}, warnings_as_errors]}.\n"
                         "{profiles, [{prod, [{erl_opts, [{d, 'PROD'}]}]}]}.\n"},
        {"far/far.hrl", "-define(FAR, far).\n"},
        {"apps/one/rebar.config", "{erl_opts, [{platform_define, \"^[0-9]+\", 'LEVEL', 2}]}.\n"
                                  "{src_dirs, [\"code\"]}.\n"},
        {"apps/one/code/one.app.src", app("one")},
        {"apps/one/code/deep/built.erl", ?BUILT},
        {"apps/one/include/one.hrl", "-define(ONE, 1).\n"},
        {"apps/two/src/two.app.src", app("two")},
        {"apps/two/src/two.erl",
         "-module(two). -compile([export_all]).\n-include_lib(\"one/include/one.hrl\"). "
         "-include_lib(\"dep/include/dep.hrl\").\n"
         "-ifdef(PROD).\nf() -> length(?ONE + ?DEP).\n-else.\nf() -> ok.\n-endif.\n"
         "-ifdef(TEST).\ng() -> ok.\n-endif.\n"},
        {"apps/two/test/two_SUITE.erl", "-module(two_SUITE). -export([f/0]).\nf() -> {_} = two:g().\n"},
        {"apps/two/test/two_SUITE_data/broken.erl", "broken"},
        {"_build/default/lib/two/ebin/left.beam", "no beam"}
    ]), "_build/default/lib").

-define(FAULT, "apps/one/code/deep/built.erl:4").

rebar3_test_() ->
    {setup, fun umbrella/0, fun(Project) ->
        [{Title, ?SLOW(?assertEqual(Expected, short(filename:join(Project, Folder), Args)))}
         || {Title, Folder, Args, Expected} <- [
                {"no path", ".", "", {1, [?FAULT]}},
                {"the root", ".", ".", {1, [?FAULT]}},
                {"the root from outside", "..", "project_umbrella", {1, ["project_umbrella/" ?FAULT]}},
                {"from inside an application", "apps/two/src", "", {1, [Project ++ "/" ?FAULT]}},
                {"one file", ".", "apps/one/code/deep/built.erl", {1, [?FAULT]}},
                {"one application's folder", ".", "apps/two", {0, []}},
                {"one application by name", ".", "--app two", {0, []}},
                {"a profile", ".", "--profile prod", {1, [?FAULT, "apps/two/src/two.erl:4"]}},
                {"the tests", ".", "--profile test", {1, [?FAULT, "apps/two/test/two_SUITE.erl:2"]}},
                {"without the project", ".", "--no-project apps/one/code/deep/built.erl", {2, []}}
            ]]
        ++ [{"tests that are left out are named", ?SLOW(matches(stt(Project, ""), "--profile test"))},
            {"an unknown profile", ?SLOW(matches(stt(Project, "--profile tset"), "no profile tset; did you mean test"))},
            {"an unknown application", ?SLOW(matches(stt(Project, "--app tow"), "did you mean two"))},
            {"a test sees what only its profile compiles",
             ?SLOW(matches(stt(Project, "apps/two/test/two_SUITE.erl"), "error\\[badmatch\\]"))},
            {"a transform prints nothing into the report",
             ?SLOW(?assertMatch({1, <<"{\n", _/binary>>}, stt(Project, "--no-cache --format json 2>/dev/null")))}]
    end}.

the_configuration_serves_the_command_and_the_shell_test_() -> ?SLOW(begin
    Project = tree("project_configuration", [
        {"rebar.config", "{stt, [{format, short}, {exclude_paths, [\"src/a.erl\"]}, {baseline, \"b\"}]}.\n"},
        {"b", "stt baseline 1\nb | run/0 | function_clause | this call to only/1 always fails\n"}
        | [{["src/", Name, ".erl"], faulty(Name)} || Name <- ["a", "b", "c"]]
    ]),
    ?assertEqual({1, ["c.erl:3"]}, reported(stt(filename:join(Project, "src"), ""))),
    Shell = fun(Call) ->
        command(Project, ["erl -noshell -pa '", filename:dirname(code:which(stt)), "' -eval '", Call, ", halt().'"])
    end,
    ?assertEqual({0, ["src/c.erl:3"]}, reported(Shell("stt:print(), stt:print(a)"))),
    ?assertEqual({0, <<"1">>}, Shell("{ok, Findings} = stt:check(\".\"), io:write(length(Findings))")),
    write(Project, "rebar.config", "{stt, [{exclude_mod, [a]}]}.\n"),
    matches(stt(Project, ""), "did you mean exclude_mods"),
    write(Project, "rebar.config", "{erl_opts, [}.\n"),
    matches(stt(Project, ""), "^stt: rebar.config: 1: syntax error"),
    write(Project, "rebar.config", "{src_dirs, 1}.\n"),
    matches(stt(Project, ""), "a setting of the wrong form")
end).

%% The folder has another name than the application, nothing is built, and a script is not run.
a_fresh_clone_test_() -> ?SLOW(begin
    Project = tree("project_clone", [
        {"rebar.config.script", "file:write_file(\"ran\", \"\"), CONFIG.\n"},
        {"src/shop.app.src", app("shop")},
        {"include/shop.hrl", "included() -> length(a).\n"},
        {"src/shop.erl", "-module(shop). -export([included/0]).\n-include_lib(\"shop/include/shop.hrl\").\n"},
        {"src/grammar.yrl", "Nonterminals s.\nTerminals t.\nRootsymbol s.\ns -> t : '$1'.\n"
                            "Erlang code.\n-export([f/0]).\nf() -> length(b).\n"},
        {"tmp/.keep", ""}
    ]),
    Result = command(Project, ["TMPDIR=tmp '", root(), "/bin/stt' --format short"]),
    ?assertEqual({1, ["include/shop.hrl:1", "src/grammar.yrl:7"]}, reported(Result)),
    ?assertEqual([], filelib:wildcard("**/{ran,grammar.erl,stt*}", Project))
end).

%% A scanner has clauses for the actions that this grammar lacks. They are no fault of its author.
only_a_grammars_own_code_is_reported_test_() -> ?SLOW(begin
    Project = tree("project_scanner", [
        {"rebar.config", ""},
        {"src/scanner.xrl", "Definitions.\nRules.\na : skip_token.\nErlang code.\n-export([f/0]).\nf() -> length(b).\n"}
    ]),
    ?assertEqual({1, ["src/scanner.xrl:6"]}, short(Project, "--possible"))
end).

a_copy_does_not_take_the_place_of_its_module_test_() -> ?SLOW(begin
    Project = tree("project_copy", [
        {"rebar.config", ""},
        {"src/a_copy.erl", "-module(shop).\n"},
        {"src/shop.erl", "-module(shop). -export([f/0]).\nf() -> ok.\n"},
        {"src/till.erl", "-module(till). -export([f/0]).\nf() -> shop:f().\n"}
    ]),
    Result = stt(Project, "--format short"),
    ?assertEqual({2, []}, reported(Result)),
    matches(Result, "^stt: src/a_copy.erl: not checked: it is another module shop")
end).

erlang_mk_test_() -> ?SLOW(begin
    Project = add_dependency(tree("project_erlang_mk", [
        {"erlang.mk", ""},
        {"Makefile", "PROJECT = shop\nFLAGS = +'{parse_transform, mark}' # a comment\ninclude erlang.mk\n"
                     "ERLC_OPTS += $(FLAGS) -I $(CURDIR)/far \\\n\t-DLEVEL=2 $(shell touch ran)\n"
                     "ifdef NEVER\nERLC_OPTS = -DLEVEL=a\nendif\n"},
        {"far/far.hrl", "-define(FAR, far).\n"},
        {"src/built.erl", ?BUILT},
        {"apps/side/src/side.erl", faulty("side")}
    ]), "deps"),
    ?assertEqual({1, ["apps/side/src/side.erl:3", "src/built.erl:4"]}, short(Project, "")),
    %% What the Makefile computes is taken from the beam, even from a stale one.
    write(Project, "Makefile", "PROJECT = shop\nERLC_OPTS += $(shell cat flags)\n"),
    {0, _} = command(Project, "mkdir ebin && erlc -pa deps/dep/ebin -I far -DLEVEL=2 '+{parse_transform, mark}' "
                              "-o ebin src/built.erl"),
    age(filename:join(Project, "ebin/built.beam"), 60),
    ?assertEqual({1, ["apps/side/src/side.erl:3", "src/built.erl:4"]}, short(Project, ""))
end).

mix_test_() -> ?SLOW(begin
    Project = add_dependency(tree("project_mix", [
        {"mix.exs", "defmodule Shop.MixProject do\n  use Mix.Project\n"
                    "  def project, do: [app: :shop, version: \"1.0.0\",\n"
                    "    erlc_paths: [\"erl\"], erlc_include_path: \"far\",\n"
                    "    erlc_options: [{:d, :LEVEL, 2}, parse_transform: :mark]]\nend\n"},
        {"far/far.hrl", "-define(FAR, far).\n"},
        {"erl/built.erl", ?BUILT}
    ]), "_build/dev/lib"),
    ?assertEqual({1, ["erl/built.erl:4"]}, short(Project, "")),
    write(Project, "lib/shop.ex", "defmodule Shop do\nend\n"),
    matches(stt(Project, ""), "^stt: lib: not checked: .*mix compile")
end).

outside_any_project_test_() -> ?SLOW(begin
    {2, _} = Result = stt("/", ""),
    matches(Result, "no rebar3, erlang.mk or mix project")
end).

unsaved_texts_stand_for_their_files_test_() -> ?SLOW(begin
    Project = tree("project_texts", [
        {"rebar.config", ""},
        {"include/outer.hrl", "-include(\"inner.hrl\").\n"},
        {"include/inner.hrl", "-define(VALUE, []).\n"},
        {"src/m.erl", "-module(m). -export([f/0]).\n-include(\"outer.hrl\").\nf() -> length(?VALUE).\n"}
    ]),
    {ok, Plan} = stt_command:prepare([{project, Project}], #{no_cache => true}),
    Check = fun(Texts) ->
        Unsaved = maps:from_list([{filename:join(Project, File), Text} || {File, Text} <- Texts]),
        {ok, #{skipped := []} = Result} = stt_command:execute(Plan, configured, #{texts => Unsaved}),
        Result
    end,
    ?assertMatch(#{findings := []}, Check([])),
    Header = {"include/inner.hrl", <<"-define(VALUE, a).\n">>},
    ?assertMatch(#{findings := [#{line := 3}]}, Check([Header])),
    Source = <<"-module(m). -export([f/0]).\n-include(\"outer.hrl\").\n\nf() -> length(  ?VALUE).">>,
    Result = Check([Header, {"src/m.erl", Source}]),
    ?assertMatch(#{findings := [#{file := <<"_build/scratch/project_texts/src/m.erl">>, line := 4, end_column := 24}]},
                 Result),
    matches({1, stt_report:render(text, Result)}, "length\\(  \\?VALUE\\)"),
    ?assertMatch(#{findings := []}, Check([Header, {"src/m.erl", <<Source/binary, " % stt:ignore">>}]))
end).
