%% stt reads the code that the compiler and the VM would: the newer of a source and its beam, with the same options,
%% and from the same place on the code path.
-module(stt_compiler_tests).
-include_lib("eunit/include/eunit.hrl").

-import(stt_test_support, [tree/2, write/3, command/2, stt/2, reported/1, matches/2, faulty/1, age/2]).

-define(SLOW(Body), {timeout, 120, ?_test(Body)}).
-define(FINE, "-module(s). -export([run/0]).\nrun() -> ok.\n").

short(Folder, Args) -> reported(stt(Folder, ["--format short ", Args])).

%% The sources are a minute older than the beams.
built(Files, Flags) ->
    Folder = tree("compiler", Files),
    Sources = [[$\s, File] || {File, _} <- Files, filename:extension(File) =:= ".erl"],
    {0, _} = command(Folder, ["mkdir ebin && erlc +debug_info -I include -o ebin ", Flags, Sources]),
    [age(filename:join(Folder, File), 120) || {File, _} <- Files],
    [age(Beam, 60) || Beam <- filelib:wildcard(Folder ++ "/ebin/*")],
    Folder.

a_newer_source_wins_test_() -> ?SLOW(begin
    Folder = built([{"src/s.erl", ?FINE}], ""),
    write(Folder, "src/s.erl", faulty("s")),
    [?assertEqual({1, ["src/s.erl:3"]}, short(Folder, Args)) || Args <- [".", "ebin src", "src ebin"]],
    write(Folder, "src/s.erl", "-module(s).\nrun( ->\n"),
    matches(stt(Folder, "."), "src/s.erl: not checked: .*syntax error")
end).

a_newer_header_wins_with_the_options_of_the_beam_test_() -> ?SLOW(begin
    Source = "-module(s). -export([run/0]).\n-include(\"s.hrl\").\nrun() -> length(?VALUE) + ?GIVEN.\n",
    Folder = built([{"src/s.erl", Source}, {"include/s.hrl", "-define(VALUE, []).\n"}], "-DGIVEN=1"),
    ?assertEqual({0, <<"stt: no findings in 1 module\n">>}, stt(Folder, ".")),
    write(Folder, "include/s.hrl", "-define(VALUE, a).\n"),
    ?assertEqual({1, ["src/s.erl:3"]}, short(Folder, ".")),
    matches(stt(Folder, "ebin"), "ebin/s.beam is stale: include/s.hrl is newer")
end).

a_stale_beam_is_named_and_its_source_not_quoted_test_() -> ?SLOW(begin
    Folder = built([{"src/s.erl", faulty("s")}], ""),
    matches(stt(Folder, "ebin"), "run\\(\\) -> only"),
    write(Folder, "src/s.erl", [faulty("s"), "%% Changed.\n"]),
    {1, Text} = Result = stt(Folder, "--quiet ebin"),
    [matches(Result, Part) || Part <- ["ebin/s.beam is stale: src/s.erl is newer", "src/s.erl:3:10"]],
    ?assertEqual(nomatch, string:find(Text, "run() ->"))
end).

deterministic_beams_are_placed_in_their_folders_test_() -> ?SLOW(begin
    Source = [string:replace(faulty("x"), "run/0", "run/0, included/0"), "-include(\"x.hrl\").\n"],
    Folder = built([{"src/sub/x.erl", Source}, {"include/x.hrl", "included() -> only(c).\n"}], "+deterministic"),
    [?assertEqual({1, ["include/x.hrl:1", "src/sub/x.erl:3"]}, short(Folder, Args)) || Args <- ["ebin", "."]]
end).

record_tests_are_as_strict_as_in_the_beam_test_() ->
    Source = "-module(s). -export([run/0]).\n-record(r, {a}).\nrun() -> field({other, 1}).\nfield(R) -> R#r.a.\n",
    [?SLOW(?assertMatch({Status, _}, stt(built([{"src/s.erl", Source}], Flags), "ebin")))
     || {Status, Flags} <- [{1, ""}, {0, "+no_strict_record_tests"}, {0, "+no_strict_record_tests +deterministic"}]].

%% Each module has a warning, and nothing but its finding may come of it.
options_for_the_compiler_alone_are_left_out_test_() -> ?SLOW(begin
    Options = ["warnings_as_errors", "report_warnings", "[report, return, verbose]", "time", "'E'", "'S'", "to_pp",
               "makedep", "strong_validation", "{core_transform, absent}"],
    Files = [{[Name, ".erl"],
              [string:replace(faulty(Name), ").\n", ["). -compile(", Option, ").\n"]), "unused() -> 1.\n"]}
             || {Number, Option} <- lists:enumerate(Options), Name <- [[$m, $a + Number]]],
    Folder = tree("compiler_options", Files),
    {1, Text} = stt(Folder, "--quiet --no-cache --format short ."),
    ?assertEqual({10, 10}, {length(string:lexemes(Text, "\n")), length(element(2, reported({1, Text})))}, Text),
    ?assertEqual(10, length(filelib:wildcard("*", Folder)))
end).

code_path_test_() -> ?SLOW(begin
    Library = fun(Accepted) -> ["-module(library). -export([f/1]).\nf(", Accepted, ") -> ok.\n"] end,
    Folder = tree("compiler_path", [{"a/library.erl", Library("a")}, {"b/ebin/library.erl", Library("b")},
                                    {"m.erl", "-module(m). -export([f/0]).\nf() -> library:f(a).\n"}]),
    {0, _} = command(Folder, "for d in a b/ebin; do erlc +debug_info -o $d $d/library.erl; done"),
    {ok, _} = zip:create(filename:join(Folder, "b.ez"), ["b"], [{cwd, Folder}]),
    [?assertMatch({Status, _}, stt(Folder, [Args, " m.erl"]), Args)
     || {Status, Args} <- [{1, "-pa a -pa b/ebin"}, {0, "-pa b/ebin -pa a"}, {1, "-pa b.ez/b/ebin"}, {1, "b.ez"}]],
    matches(stt(Folder, "-pa absent m.erl"), "-pa absent: there is no such folder")
end).
