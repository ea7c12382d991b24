%% A baseline over time: messages are reworded, modules break or go, and people write comments in it.
-module(stt_baseline_tests).
-include_lib("eunit/include/eunit.hrl").

-import(stt_test_support, [tree/2, write/3, stt/2, reported/1, matches/2, faulty/1]).

-define(SLOW(Body), {timeout, 120, ?_test(Body)}).

%% Release 0.1.0 wrote this file, so it must never be written again.
-define(RELEASED, "test/examples.baseline").
-define(EXAMPLES, ["examples/ledger.erl", "examples/peano.erl", "examples/registry.erl"]).

a_released_baseline_matches_however_messages_are_worded_test_() -> ?SLOW(begin
    ?assertEqual({ok, []}, stt:check(?EXAMPLES, #{baseline => ?RELEASED})),
    {ok, Baseline} = stt_baseline:read(?RELEASED),
    {ok, [_, _, _] = Findings} = stt:check(?EXAMPLES),
    Covered = [Module || #{module := Module} <- Findings],
    Reworded = [Finding#{message := <<"it cannot work">>} || Finding <- Findings],
    ?assertEqual({[], []}, stt_baseline:subtract(Reworded, Baseline, Covered, #{}))
end).

an_entry_accepts_only_a_finding_on_its_own_subject_test() ->
    Finding = fun(Message) ->
        #{tool => <<"stt">>, module => <<"m">>, function => <<"f">>, arity => 0, code => <<"badarg">>,
          message => Message}
    end,
    File = write(tree("baseline", []), "b", stt_baseline:text([Finding(<<"this call to length/1 always fails">>)])),
    {ok, Baseline} = stt_baseline:read(File),
    New = fun(Messages) ->
        {Left, _} = stt_baseline:subtract(lists:map(Finding, Messages), Baseline, [], #{}),
        [Message || #{message := Message} <- Left]
    end,
    [Same, Other, Vague] = [<<"erlang:length/1 refuses this">>, <<"this call to hd/1 always fails">>, <<"it fails">>],
    ?assertEqual({[], [Other], [Vague]}, {New([Same]), New([Other]), New([Vague, Same])}).

%% Its baseline accepts the finding in each of three modules.
accepted(Files) ->
    Folder = tree("baseline", Files ++ [{["src/", Name, ".erl"], faulty(Name)} || Name <- ["a", "b", "c"]]),
    {0, _} = stt(Folder, "--write-baseline accepted src"),
    Folder.

lines(Folder) ->
    {ok, Text} = file:read_file(filename:join(Folder, "accepted")),
    [hd(string:split(Line, " |")) || Line <- string:lexemes(binary_to_list(Text), "\n")].

what_was_not_checked_keeps_its_entries_test_() -> ?SLOW(begin
    Folder = accepted([]),
    write(Folder, "src/b.erl", "-module(b).\nrun( ->\n"),
    [begin
         ?assertMatch({Status, _}, stt(Folder, ["--write-baseline accepted ", Args])),
         ?assertEqual(["stt baseline 1", "a", "b", "c"], lines(Folder), Args)
     end || {Status, Args} <- [{2, "src"}, {0, "src/a.erl"}, {0, "--exclude-mod b src"}, {2, "absent"}]],
    ?assertEqual({0, <<"stt: no new findings in 1 module\n">>}, stt(Folder, "--baseline accepted src/a.erl"))
end).

the_entry_of_a_deleted_module_is_stale_test_() ->
    [?SLOW(begin
         Folder = accepted(Files),
         ok = file:delete(filename:join(Folder, "src/b.erl")),
         matches(stt(Folder, "--baseline accepted src"), "\\Astt: stale baseline entry.*: b \\| run/0.*\nstt: no new"),
         {0, _} = stt(Folder, "--write-baseline accepted src"),
         ?assertEqual(["stt baseline 1", "a", "c"], lines(Folder))
     end) || Files <- [[], [{"rebar.config", ""}, {"_build/default/lib/baseline/ebin/b.beam", ""}]]].

comments_are_read_and_kept_test_() -> ?SLOW(begin
    Folder = accepted([]),
    {ok, Text} = file:read_file(filename:join(Folder, "accepted")),
    write(Folder, "accepted",
          ["# First.\n", string:replace(Text, "\nb |", "\n%% Of b | which is old.\nb |"), "# Last.\n"]),
    ?assertEqual({0, []}, reported(stt(Folder, "--format short --baseline accepted src"))),
    {0, _} = stt(Folder, "--write-baseline accepted src"),
    ?assertEqual(["# First.", "stt baseline 1", "a", "%% Of b", "b", "c", "# Last."], lines(Folder))
end).

of_like_findings_in_a_function_the_added_one_is_new_test_() -> ?SLOW(begin
    Folder = tree("baseline", []),
    Write = fun(Above) -> write(Folder, "m.erl", ["-module(m). -export([f/1]).\n", Above, "f(a) -> length(a).\n"]) end,
    Check = fun() -> stt(Folder, "--format short --baseline accepted m.erl") end,
    Write(""),
    {0, _} = stt(Folder, "--write-baseline accepted m.erl"),
    [begin
         Write(Above),
         ?assertEqual({1, ["m.erl:2"]}, reported(Check()), Above)
     end || Above <- ["f(new) -> length(new_bug);\n", "f(new) -> length(a);\n"]],
    %% An entry of release 0.1.0 has no details.
    write(Folder, "accepted", "stt baseline 1\nm | f/1 | badarg | this call to length/1 always fails\n"),
    matches({1, _} = Check(), "the baseline cannot tell m.erl:3 from m.erl:2")
end).
