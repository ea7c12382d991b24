%% What a rejected value owes to other modules, to the cache and to the number of threads.
-module(stt_values_tests).

-include_lib("eunit/include/eunit.hrl").

-import(stt_test_support, [root/0, scratch/1, tree/2, write/3, run/2, stt/2, reported/1]).

-define(SLOW(Body), {timeout, 120, ?_test(Body)}).
-define(PRODUCER, "-module(source).\n-export([next/1]).\nnext([]) -> {ok, last};\nnext([X | Xs]) -> {ok, X, Xs}.\n").

found(Folder, Options) ->
    #{skipped := []} = Result = run([Folder], Options),
    [{Level, Module, Line} || {Level, Key} <- [{error, findings}, {warning, warnings}],
                              #{code := <<"rejected_value">>, module := Module, line := Line} <- map_get(Key, Result)].

consumer(Clauses) -> ["-module(sink).\n-export([take/1]).\ntake(L) -> case source:next(L) of ", Clauses, " end.\n"].

an_edit_to_the_consumer_updates_the_producers_finding_test_() -> ?SLOW(begin
    Folder = tree("values_edit", [{"source.erl", ?PRODUCER}, {"sink.erl", consumer("{ok, X, _} -> X")}]),
    Options = #{cache => scratch("values_cache")},
    ?assertEqual([{error, <<"source">>, 3}], found(Folder, Options)),
    write(Folder, "sink.erl", consumer("{ok, X, _} -> X; {ok, last} -> none")),
    ?assertEqual([], found(Folder, Options)),
    write(Folder, "sink.erl", consumer("{ok, X, _} -> X")),
    ?assertEqual([{error, <<"source">>, 3}], found(Folder, Options)),
    write(Folder, "source.erl", string:replace(?PRODUCER, "{ok, last}", "{ok, last, []}")),
    ?assertEqual([], found(Folder, Options))
end).

a_clause_in_a_third_module_lowers_the_level_test_() -> ?SLOW(begin
    Other = fun(Clauses) -> string:replace(consumer(Clauses), "sink", "other") end,
    Folder = tree("values_level", [{"source.erl", ?PRODUCER}, {"sink.erl", consumer("{ok, X, _} -> X; eof -> none")},
                                   {"other.erl", Other("{ok, X, _} -> X")}]),
    Options = #{cache => scratch("values_level_cache")},
    ?assertEqual([{error, <<"source">>, 3}], found(Folder, Options)),
    write(Folder, "other.erl", Other("{ok, X, _} -> X; {ok, last} -> none")),
    ?assertEqual([{warning, <<"source">>, 3}], found(Folder, Options)),
    ok = file:delete(filename:join(Folder, "other.erl")),
    ?assertEqual([{error, <<"source">>, 3}], found(Folder, Options))
end).

threads_and_the_cache_change_nothing_test_() -> ?SLOW(begin
    Folders = [filename:join([root(), "test", "cases", Family]) || Family <- ["values", "processes"]],
    Cache = scratch("values_same"),
    [Cold | Others] = [maps:with([findings, warnings, possible], run(Folders, Options#{possible => true}))
                       || Options <- [#{cache => false, jobs => 1}, #{cache => Cache, jobs => 4}, #{cache => Cache}]],
    #{findings := Errors, warnings := [_ | _] = Warnings, possible := [_ | _]} = Cold,
    ?assert(length(Errors ++ Warnings) > 40),
    ?assertEqual([Cold, Cold], Others)
end).

a_behaviour_in_a_dependency_is_the_consumer_test_() -> ?SLOW(begin
    Folder = tree("values_dependency", [
        {"dep/router.erl", "-module(router).\n-export([serve/2]).\n-callback handle(term()) -> term().\n"
                           "serve(M, R) -> case M:handle(R) of {reply, Code, Body} -> {Code, Body}; close -> ok end.\n"},
        {"page.erl", "-module(page).\n-behaviour(router).\n-export([handle/1]).\n"
                     "handle(home) -> {reply, 200, \"hello\"};\nhandle(_) -> {reply, 404}.\n"}]),
    Dependency = filename:join(Folder, "dep"),
    {ok, _} = compile:file(filename:join(Dependency, "router.erl"), [debug_info, {outdir, Dependency}]),
    ?assertEqual({0, ["page.erl:5"]}, reported(stt(Folder, "--format short -pa dep page.erl")))
end).

a_spec_that_cannot_be_read_promises_nothing_test_() -> ?SLOW(begin
    Text = "spec pick/1 \"~ts\"\nfn pick(x) = case x of | 0 -> 'none' | _ -> [x] end\n"
           "fn main(x) = case $pick(x) of | [y] -> y | [] -> x end\n",
    Found = fun(Type) -> found(tree("values_spec", [{"m.stt", io_lib:format(Text, [Type])}]), #{cache => false}) end,
    ?assertEqual([{warning, <<"m">>, 2}], Found("[_]")),
    ?assertEqual([[], [], []], lists:map(Found, ["[_", "{,}", "nothing()"]))
end).
