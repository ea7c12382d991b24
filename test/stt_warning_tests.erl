%% Warnings: shown everywhere, accepted as errors are, and no reason to fail unless that is asked for.
-module(stt_warning_tests).
-include_lib("eunit/include/eunit.hrl").

-import(stt_test_support, [tree/2, write/3, stt/2, reported/1, matches/2, faulty/1, doubtful/2]).

-define(SLOW(Body), {timeout, 120, ?_test(Body)}).

%% The warning's file sorts before the error's.
folder() -> tree("warning", [{"rebar.config", ""}, {"src/a.erl", doubtful("a", warning)}, {"src/b.erl", faulty("b")}]).

every_format_shows_a_warning_and_passes_test_() -> ?SLOW(begin
    Folder = folder(),
    [matches({0, _} = stt(Folder, ["src/a.erl --format ", Format]), Pattern)
     || {Format, Pattern} <- [{"text", "^warning\\[rejected_value\\]: [^@]*^stt: no errors and 1 warning in 1 module"},
                              {"short", "^src/a.erl:3:\\d+: warning: .* \\[rejected_value\\]$"},
                              {"github", "^::warning file=_build/scratch/warning/src/a.erl,line=3,"},
                              {"sarif", "\"level\": \"warning\""},
                              {"json", "\"findings\": \\[\\],\\s*\"warnings\": \\[\\s*{[^@]*\"end_line\": 3"}]],
    matches({1, _} = stt(Folder, "src/b.erl --format json"), "\"warnings\": \\[\\]")
end).

flags_and_keys_choose_what_is_shown_and_what_fails_test_() -> ?SLOW(begin
    Folder = folder(),
    Run = fun(Args) -> reported(stt(Folder, ["--format short ", Args])) end,
    ?assertEqual({1, ["src/b.erl:3", "src/a.erl:3"]}, Run("")),
    ?assertEqual({1, ["src/b.erl:3"]}, Run("--no-warnings")),
    ?assertEqual({1, ["src/a.erl:3"]}, Run("--warnings-as-errors src/a.erl")),
    ?assertEqual({0, []}, Run("--warnings-as-errors --disable rejected_value src/a.erl")),
    write(Folder, "rebar.config", "{stt, [warnings_as_errors]}.\n"),
    ?assertEqual({1, ["src/a.erl:3"]}, Run("src/a.erl")),
    write(Folder, "rebar.config", "{stt, [no_warnings]}.\n"),
    ?assertEqual({0, []}, Run("src/a.erl")),
    matches({0, _} = stt(Folder, "--warnings-as-errors src/a.erl"), "warnings_as_errors has no effect")
end).

the_shell_gives_warnings_only_on_request_test_() -> ?SLOW(begin
    Folder = folder(),
    File = filename:join(Folder, "src/a.erl"),
    ?assertEqual({ok, []}, stt:check(File)),
    {ok, [Error, Warning]} = stt:check(Folder, #{warnings => true}),
    ?assertEqual([none, warning], [maps:get(level, Finding, none) || Finding <- [Error, Warning]]),
    matches({0, stt:format([Warning, Error])}, "\\Aerror\\[function_clause\\][^@]*^warning\\[rejected_value\\]"),
    ?assertEqual({ok, error}, {stt:print(File), stt:print(File, [warnings_as_errors])}),
    matches({0, ?capturedOutput}, "^warning\\[rejected_value\\]")
end).

an_ignore_covers_a_warning_and_counts_as_used_test_() -> ?SLOW(begin
    Folder = folder(),
    write(Folder, "src/a.erl", string:replace(doubtful("a", warning), "\n", " -stt(ignore).\n")),
    [?assertEqual({0, <<"stt: no findings in 1 module\n">>}, stt(Folder, ["--fail-on-unused-ignores src/a.erl ", Flag]))
     || Flag <- ["--warnings-as-errors", "--no-warnings"]]
end).

a_baseline_entry_matches_at_either_level_test_() ->
    [?SLOW(begin
         Folder = tree("warning", [{"a.erl", doubtful("a", Before)}]),
         {0, _} = stt(Folder, "--no-warnings --write-baseline accepted a.erl"),
         write(Folder, "a.erl", doubtful("a", After)),
         matches(stt(Folder, "a.erl"), ["^", atom_to_list(After), "\\[rejected_value\\]"]),
         [?assertEqual({0, <<"stt: no new findings in 1 module\n">>}, stt(Folder, ["--baseline accepted a.erl ", Flag]))
          || Flag <- ["--warnings-as-errors", "--no-warnings"]]
     end) || {Before, After} <- [{warning, error}, {error, warning}]].

possible_findings_keep_their_ranking_test_() -> ?SLOW(begin
    Folder = "test/cases/traps",
    Places = fun(Findings) -> [{filename:basename(File), Line} || #{file := File, line := Line} <- Findings] end,
    Ranked = Places(map_get(possible, stt_test_support:run([Folder], #{possible => true}))),
    ?assertNotEqual(lists:sort(Ranked), Ranked),
    {_, Text} = stt(".", ["--quiet --possible --format short ", Folder, " | grep '\\[possible: '"]),
    ?assertEqual([lists:flatten(io_lib:format("~s/~s:~b", [Folder, File, Line])) || {File, Line} <- Ranked],
                 element(2, reported({0, Text})))
end).
