%% Odd and bad input, generated code, the cache, and the VM's health.
-module(stt_run_tests).

-include_lib("eunit/include/eunit.hrl").

-import(stt_test_support, [scratch/1, write/3]).

-define(SLOW(Body), {timeout, 120, ?_test(Body)}).

faulty(Name) -> ["-module(", Name, ").\n-export([run/0]).\nrun() -> only(b).\nonly(a) -> ok.\n"].

run(Targets) -> run(Targets, #{cache => false}).

run(Targets, Options) ->
    {ok, Result} = stt_run:run(Targets, Options),
    Result.

places(#{findings := Findings}) -> [{M, L, C} || #{module := M, line := L, column := C} <- Findings].

beam(Folder, Name, Options) ->
    {ok, _, Beam} = compile:file(write(Folder, Name ++ ".src/" ++ Name ++ ".erl", faulty(Name)), [binary | Options]),
    ok = file:del_dir_r(filename:join(Folder, Name ++ ".src")),
    Beam.

odd_files_give_the_same_finding_test_() -> ?SLOW(begin
    Folder = scratch("odd files \x{e9}"),
    write(Folder, "a.erl", string:replace(faulty("a"), "\n", "\r\n", all)),
    write(Folder, "b.erl", ["%% coding: latin-1 ", 233, "\n", string:replace(faulty("b"), ").\n", "). ", leading)]),
    write(Folder, "c.beam", beam(Folder, "c", [debug_info, compressed])),
    ?assertEqual([{M, 3, 10} || M <- [<<"a">>, <<"b">>, <<"c">>]], places(run([Folder])))
end).

bad_input_is_named_and_the_rest_checked_test_() -> ?SLOW(begin
    Folder = scratch("bad_input"),
    write(Folder, "good.erl", faulty("good")),
    write(Folder, "twin/good.erl", "-module(good).\n"),
    write(Folder, "syntax.erl", "-module(syntax).\nf( ->\n"),
    write(Folder, "include.erl", "-module(include).\n-include(\"absent.hrl\").\n"),
    write(Folder, "empty.beam", ""),
    write(Folder, "cut.beam", binary:part(beam(Folder, "cut", [debug_info]), 0, 200)),
    write(Folder, "bare.beam", beam(Folder, "bare", [])),
    write(Folder, "hand.stt", "fn F(x) = y\n"),
    ok = file:make_symlink(".", filename:join(Folder, "loop")),
    #{skipped := Skipped} = Result = run([Folder, filename:join(Folder, "absent"), scratch("nothing")]),
    ?assertEqual([{<<"good">>, 3, 10}], places(Result)),
    Reasons = maps:from_list([{binary_to_list(filename:basename(F)), Why} || #{file := F, reason := Why} <- Skipped]),
    Causes = [{"good.erl", "another module"}, {"syntax.erl", "syntax error"}, {"include.erl", "absent.hrl"},
              {"empty.beam", "empty"}, {"cut.beam", "cut short"}, {"bare.beam", "debug_info"}, {"hand.stt", "not bound"},
              {"loop", "leads back"}, {"absent", "no such file"}, {"nothing", "holds no"}],
    ?assertEqual(length(Causes), length(Skipped)),
    ?assertEqual([], [File || {File, Cause} <- Causes, string:find(map_get(File, Reasons), Cause) =:= nomatch])
end).

generated_code_keeps_the_other_findings_test_() ->
    Each = fun(Count, Format, Args) -> [io_lib:format(Format, Args(N)) || N <- lists:seq(1, Count)] end,
    Shapes = [{"literal", ["g(_) -> [", Each(50000, "~b,", fun(N) -> [N] end), "0]."]},
              {"nesting", ["g(X) -> ", lists:duplicate(3000, "{a,"), "X", lists:duplicate(3000, "}"), "."]},
              {"clauses", [Each(5000, "g(a~b) -> ~b;\n", fun(N) -> [N, N] end), "g(z) -> 0."]},
              {"cases", ["g(X0) -> ", Each(200, "X~b = case X~b of a -> b; _ -> a end,\n", fun(N) -> [N, N - 1] end), "X200."]},
              {"doubling", ["g(X) -> f60(X).\nf0(X) -> X.\n",
                            Each(60, "f~b(X) -> f~b({f~b(X), X}).\n", fun(N) -> [N, N - 1, N - 1] end)]},
              {"cycle", ["g(X) -> f1(X).\n",
                         Each(2000, "f~b([]) -> ok; f~b([_ | T]) -> {f~b(T)}.\n", fun(N) -> [N, N, N rem 2000 + 1] end)]}],
    [{Name, ?SLOW(begin
         Source = [string:replace(faulty(Name), "run/0", "run/0, g/1"), Code, "\n"],
         ?assertEqual([{list_to_binary(Name), 3, 10}], places(run([write(scratch("generated"), Name ++ ".erl", Source)])))
     end)} || {Name, Code} <- Shapes].

%% Modules are edited, added and removed at random, and entries of the cache are spoilt.
cached_runs_equal_cold_ones_test_() -> ?SLOW(begin
    rand:seed(exsss, 1),
    {Folder, Cache} = {scratch("edited"), scratch("edited_cache")},
    Pick = fun(List) -> lists:nth(rand:uniform(length(List)), List) end,
    Names = ["ma", "mb", "mc", "md"],
    Edit = fun(Name) ->
        write(Folder, Name ++ ".erl", ["-module(", Name, ").\n-export([run/0, take/1]).\nrun() -> ", Pick(Names), ":take(",
                                       Pick(["a", "b"]), ").\ntake(", Pick(["a", "b"]), ") -> ok.\n"])
    end,
    Edit("stays"),
    Seen = [begin
                Name = Pick(Names),
                case rand:uniform(5) of 1 -> file:delete(filename:join(Folder, Name ++ ".erl")); _ -> Edit(Name) end,
                [write(Cache, Entry, "spoilt") || Entry <- filelib:wildcard("*", Cache), rand:uniform(10) =:= 1],
                #{findings := Cold} = run([Folder], #{cache => false, jobs => 1}),
                ?assertMatch(#{findings := Cold}, run([Folder], #{cache => Cache, jobs => rand:uniform(4)})),
                Cold
            end || _ <- lists:seq(1, 40)],
    ?assert(length(lists:usort(Seen)) > 5)
end).

many_calls_leave_nothing_behind_test_() -> ?SLOW(begin
    File = write(scratch("many_calls"), "m.erl", faulty("m")),
    Check = fun() -> ?assertEqual([{<<"m">>, 3, 10}], places(run([File]))) end,
    Together = fun() -> [receive {'DOWN', Ref, _, _, Why} -> ?assertEqual(normal, Why) end
                         || {_, Ref} <- [spawn_monitor(Check) || _ <- lists:seq(1, 10)]] end,
    Counts = fun() -> timer:sleep(200), {erlang:system_info(atom_count), length(filelib:wildcard("/proc/self/task/*")),
                                         erlang:system_info(process_count), process_info(self(), messages)} end,
    Together(),
    Counts(),
    Before = Counts(),
    [Together() || _ <- lists:seq(1, 5)],
    ?assertEqual(Before, Counts())
end).

killing_the_caller_ends_the_run_test_() -> ?SLOW(begin
    Test = self(),
    Progress = fun(_, _) -> Test ! {coordinator, self()}, timer:sleep(50) end,
    Caller = spawn(fun() -> run([gb_sets, dict, sets, queue], #{cache => false, jobs => 1, progress => Progress}) end),
    Ref = receive {coordinator, Pid} -> monitor(process, Pid) end,
    exit(Caller, kill),
    receive {'DOWN', Ref, _, _, Why} -> ?assertEqual(shutdown, Why) end,
    receive {coordinator, _} -> ok after 0 -> ok end
end).

reloading_the_nif_works_test_() -> ?SLOW(begin
    File = write(scratch("reload"), "m.erl", faulty("m")),
    Before = places(run([File])),
    ?assertEqual({module, stt_nif}, c:l(stt_nif)),
    ?assertEqual(Before, places(run([File])))
end).
