%% What is written, and where: files that are not stt's stay, and each option on the report has its effect.
-module(stt_output_tests).
-include_lib("eunit/include/eunit.hrl").

-import(stt_test_support, [root/0, tree/2, write/3, command/2, stt/2, reported/1, matches/2, faulty/1]).

-define(SLOW(Body), {timeout, 120, ?_test(Body)}).

folder() -> tree("output", [{"a.erl", faulty("a")}, {"b.erl", faulty("b")}, {"notes.txt", "Mine: all (of it).\n"}]).

read(Folder, Name) -> element(2, {ok, _} = file:read_file(filename:join(Folder, Name))).

files_of_the_user_are_not_overwritten_test_() -> ?SLOW(begin
    Folder = folder(),
    write(Folder, "accepted", "stt baseline 1\n"),
    ok = file:make_symlink("a.erl", filename:join(Folder, "link")),
    Contents = fun() -> [read(Folder, Name) || Name <- filelib:wildcard("*", Folder)] end,
    Before = Contents(),
    [begin
         {2, _} = Result = stt(Folder, Args),
         matches(Result, "refusing to overwrite")
     end || Args <- ["--write-baseline *.erl", "--output a.erl b.erl", "--output link b.erl", "--output accepted a.erl",
                     "--types --output notes.txt a.erl", "--write-baseline notes.txt a.erl"]],
    ?assertMatch({error, _}, stt:check(Folder, #{output => filename:join(Folder, "notes.txt")})),
    ?assertEqual(Before, Contents())
end).

%% A second name for the old file shows that it was replaced, and not written into.
each_kind_of_output_replaces_the_last_whole_test_() -> ?SLOW(begin
    Folder = folder(),
    Out = write(Folder, "out", ""),
    ok = file:change_mode(Out, 8#640),
    ok = file:make_link(Out, filename:join(Folder, "old")),
    Kinds = [#{format => Format} || Format <- [text, short, json, sarif, github]]
        ++ [#{color => always}, #{types => true}]
        ++ [#{emit => Stage} || Stage <- [lang, pmrs, carta, dot]] ++ [#{why => {Folder ++ "/a.erl", 3}}, #{}],
    Texts = [begin
                 stt:print(Folder ++ "/a.erl", Options#{output => Out}),
                 read(Folder, "out")
             end || Options <- Kinds],
    ?assertEqual({length(Kinds) - 1, hd(Texts)}, {length(lists:usort(Texts)), lists:last(Texts)}, ?capturedOutput),
    ?assertEqual(<<>>, read(Folder, "old")),
    ?assertEqual({0, <<"a.erl\nb.erl\nnotes.txt\nold\nout\n-rw-r-----">>},
                 command(Folder, "ls -A; ls -l out | head -c 10"))
end).

the_shell_ignores_no_option_test_() -> ?SLOW(begin
    Folder = folder(),
    [File, Baseline, Out] = [filename:join(Folder, Name) || Name <- ["a.erl", "accepted", "out"]],
    ?assertEqual(ok, stt:print(File, [types])),
    ?assertEqual(error, stt:print(File, [{format, json}, stats])),
    [matches({0, ?capturedOutput}, Part) || Part <- ["^a:only\\(a\\) -> ok", "\"version\": 1", "stt: 2 functions"]],
    ?assertMatch({ok, [_]}, stt:check(File, #{write_baseline => Baseline})),
    ?assertEqual({ok, []}, stt:check(File, #{baseline => Baseline})),
    ?assertMatch({ok, [_]}, stt:check(File, #{format => short, output => Out})),
    matches({0, read(Folder, "out")}, "a.erl:3:10: "),
    ?assertMatch({error, {incomplete, [#{file := <<"dialyzer">>}], _}}, stt:check(File, [dialyzer, {plt, "absent"}])),
    [matches({0, stt:format_error(element(2, {error, _} = stt:check(File, [Option])))}, Part)
     || {Option, Part} <- [{types, "stt:print"}, {{format, json}, "stt:print"}, {{apps, [a]}, "no project"}]]
end).

quiet_prints_only_findings_and_errors_test_() -> ?SLOW(begin
    Folder = folder(),
    write(Folder, "fine.erl", "-module(fine). % stt:ignore\n"),
    ?assertEqual({0, <<>>}, stt(Folder, "--quiet fine.erl")),
    {2, Text} = stt(Folder, "--quiet --format short a.erl absent.erl"),
    ?assertMatch([<<"a.erl:3:10", _/binary>>, <<"stt: absent.erl: not checked", _/binary>>],
                 string:lexemes(Text, "\n")),
    ?assertEqual({1, <<"stt: fine.erl:1: stt:ignore suppresses nothing; remove it\n">>},
                 stt(Folder, "--quiet --fail-on-unused-ignores fine.erl")),
    ?assertMatch({error, {unused_ignores, [_], []}}, stt:check(Folder ++ "/fine.erl", [fail_on_unused_ignores]))
end).

color_test_() -> ?SLOW(begin
    File = filename:join(folder(), "a.erl"),
    IsColored = fun(Term, Terminals, Args) ->
        Before = os:getenv("TERM", "dumb"),
        os:putenv("TERM", Term),
        Console = #{terminals => Terminals, print => fun(Text) -> self() ! {printed, Text}, ok end},
        try stt_cli:command(["--quiet" | Args] ++ [File], Console, #{targets => [], options => #{}})
        after os:putenv("TERM", Before)
        end,
        receive {printed, Text} -> binary:match(Text, <<"\e[">>) =/= nomatch end
    end,
    os:unsetenv("NO_COLOR"),
    ?assertEqual([true, false, false, false, true, true],
                 [IsColored("xterm", [output], []), IsColored("dumb", [output], []), IsColored("xterm", [], []),
                  IsColored("xterm", [output], ["--color", "never"]), IsColored("dumb", [], ["--color=always"]),
                  IsColored("dumb", [], ["--color"])])
end).

only_a_near_word_is_suggested_test() ->
    Flags = [Flag || {_, Flag, _, _} <- stt_options:table(command)],
    [?assertEqual(Hint, unicode:characters_to_list(stt_options:nearest(Word, Flags)))
     || {Word, Hint} <- [{"--colour", "; did you mean --color?"}, {"--jbos", "; did you mean --jobs?"},
                         {"--write", "; did you mean --write-baseline?"},
                         {"--verbose", ""}, {"--watch", ""}, {"-x", ""}]].

places_have_ends_test_() -> ?SLOW(begin
    File = write(folder(), "m.erl", "-module(m). -export([f/0]).\nf() -> g(1,\n  2).\ng({a}, _) -> ok.\n"),
    {ok, [#{trace := Trace} = Finding]} = stt:check(File),
    ?assertMatch(#{line := 2, column := 8, end_line := 3, end_column := 5}, Finding),
    ?assertMatch(#{line := 4, column := 3, end_line := 4, end_column := 6}, lists:last(Trace)),
    matches(stt(root(), ["--format json ", File]), "\"end_line\": 3,\\s*\"end_column\": 5")
end).

%% The project is in a folder of its repository.
repository() ->
    Calls = fun(Name) -> ["-module(", Name, "). -export([f/0]).\nf() -> library:f(b).\n"] end,
    Top = tree("output_git", [{"sub/old.erl", faulty("old")}, {"sub/caller.erl", Calls("caller")},
                              {"sub/library.erl", "-module(library). -export([f/1]).\nf(_) -> ok.\n"}]),
    {0, _} = command(Top, "git init -q && git add -A && git -c user.name=t -c user.email=t@example.org commit -qm t"),
    filename:join(Top, "sub").

changed_keeps_findings_with_a_step_in_a_changed_file_test_() -> ?SLOW(begin
    Folder = repository(),
    Changed = fun(Revision) -> stt(Folder, ["--format short . --changed ", Revision]) end,
    ?assertEqual({0, []}, reported(Changed("HEAD"))),
    write(Folder, "library.erl", "-module(library). -export([f/1]).\nf(a) -> ok.\n"),
    write(Folder, "untracked.erl", faulty("untracked")),
    ?assertEqual({1, ["caller.erl:2", "untracked.erl:3"]}, reported(Changed("HEAD"))),
    [?assertMatch({2, <<"stt: --changed: git knows no revision", _/binary>>}, Changed(Bad))
     || Bad <- ["absent", "--all"]]
end).

the_pre_commit_hook_works_in_a_new_repository_and_a_linked_worktree_test_() -> ?SLOW(begin
    Folder = tree("output_hook", [{"main/rebar.config", ""}, {"main/src/old.erl", faulty("old")}]),
    Git = fun(In, Args) -> command(filename:join(Folder, In), ["git -c user.name=t -c user.email=t@t ", Args]) end,
    [{0, _} = Git("main", Args) || Args <- ["init -q", "add -A"]],
    Hook = ["#!/bin/sh\nexec '", stt_test_support:root(), "/bin/stt' --quiet --changed HEAD --format short\n"],
    ok = file:change_mode(write(Folder, "main/.git/hooks/pre-commit", Hook), 8#755),
    ?assertEqual({1, ["src/old.erl:3"]}, reported(Git("main", "commit -m first"))),
    [{0, _} = Git("main", Args) || Args <- ["commit --no-verify -m first", "worktree add ../linked"]],
    write(Folder, "linked/src/new.erl", faulty("new")),
    ?assertEqual({1, ["src/new.erl:3"]}, reported(Git("linked", "commit --allow-empty -m second")))
end).

github_gets_paths_from_the_top_of_the_repository_test_() -> ?SLOW(begin
    Folder = repository(),
    matches(stt(Folder, "--format github old.erl"), "^::error file=sub/old.erl,line=3,"),
    matches(stt(Folder, "--format sarif old.erl"), "\"uri\": \"sub/old.erl\"")
end).

%% Two functions have no clause for a look-up's miss, and one asserts that there is none. The finding is at the miss.
possible_findings_are_listed_and_never_fail_test_() -> ?SLOW(begin
    Folder = folder(),
    File = write(Folder, "m.erl", "-module(m). -export([f/1, g/1, h/1]).\n"
                                  "f(K) -> case find(K) of {ok, 1} -> one; {ok, V} -> V end.\n"
                                  "find(a) -> {ok, rand:uniform(2)};\nfind(_) -> error.\n"
                                  "g(K) -> case seek(K) of {ok, 1} -> one; {ok, V} -> V end.\n"
                                  "seek(a) -> {ok, rand:uniform(2)};\nseek(_) -> error. % stt:ignore\n"
                                  "h(K) -> {ok, V} = need(K), V.\nneed(a) -> {ok, 1};\nneed(_) -> error.\n"),
    ?assertEqual({0, []}, reported(stt(Folder, "--format short m.erl"))),
    ?assertEqual({0, ["m.erl:4"]}, reported(stt(Folder, "--possible --format short m.erl"))),
    [matches({0, _} = stt(Folder, ["--possible m.erl --format ", Format]), Pattern)
     || {Format, Pattern} <- [{"text", "^warning\\[possible: "}, {"github", "^::notice "},
                              {"json", "\"findings\": \\[\\],[^@]*\"possible\": \\[\\s*{"}]],
    ?assertMatch({ok, [#{possible := true}]}, stt:check(File, [possible]))
end).

an_unknown_module_takes_anything_and_why_says_so_test_() -> ?SLOW(begin
    Folder = tree("output", [{"rebar.config", ""}, {"src/stub.erl", "-module(stub). -export([f/1]).\nf(a) -> ok.\n"},
                             {"src/m.erl", "-module(m). -export([f/0]).\nf() -> stub:f(b).\n"}]),
    ?assertMatch({{1, _}, {0, _}}, {stt(Folder, ""), stt(Folder, "--unknown-mod stub")}),
    write(Folder, "rebar.config", "{stt, [{unknown_mods, [stub]}]}.\n"),
    ?assertMatch({0, _}, stt(Folder, "")),
    matches({0, _} = stt(Folder, "why src/m.erl:2 2>/dev/null"), "unknown"),
    ?assertMatch({2, <<"stt: why needs a place", _/binary>>}, stt(Folder, "why src/m.erl"))
end).
