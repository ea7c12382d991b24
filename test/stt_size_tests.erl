%% Generated code: it fits under a memory cap, keeps its module's other findings, and costs in proportion to its size.
-module(stt_size_tests).

-include_lib("eunit/include/eunit.hrl").

-import(stt_test_support, [root/0, scratch/1, write/3, command/2, faulty/1, run/1, run/2, places/1]).

-define(SLOW(Body), {timeout, 120, ?_test(Body)}).
%% It counts all of the 256 MB stack that the analysis reserves.
-define(CAP_KILOBYTES, "1000000").

%% Each with the size that must fit under the cap.
shapes() ->
    [{literal, 50000}, {map, 50000}, {tuple, 50000}, {binary, 50000},
     {nesting, 3000}, {funs, 3000}, {clauses, 5000}, {cases, 200}, {doubling, 60}, {cycle, 2000}].

code(literal, Size) -> ["g(_) -> [", each(Size, "~b,", fun(N) -> [N] end), "0]."];
code(map, Size) -> ["g(_) -> #{", each(Size, "~b => a~b,", fun(N) -> [N, N] end), "0 => z}."];
code(tuple, Size) -> ["g(X) -> element(X, {", each(Size, "a~b,", fun(N) -> [N] end), "z})."];
code(binary, Size) -> ["g(X) -> <<", each(Size, "~b:16,", fun(N) -> [N] end), "X>>."];
code(nesting, Size) -> nested(Size, "{a, ", "}");
code(funs, Size) -> nested(Size, "fun() -> ", " end");
code(tries, Size) -> nested(Size, "try X() of _ -> ", " catch _ -> a end");
code(afters, Size) -> nested(Size, "try X() after ", " end");
code(comprehensions, Size) -> nested(Size, "[", " || _ <- X]");
code(generators, Size) -> nested(Size, "[Y || Y <- ", "]");
code(clauses, Size) -> [each(Size, "g(a~b) -> ~b;\n", fun(N) -> [N, N] end), "g(z) -> 0."];
code(cases, Size) ->
    ["g(X0) -> ", each(Size, "X~b = case X~b of a -> b; _ -> a end,\n", fun(N) -> [N, N - 1] end), "ok."];
code(doubling, Size) ->
    [io_lib:format("g(X) -> f~b(X).\nf0(X) -> X.\n", [Size]),
     each(Size, "f~b(X) -> f~b({f~b(X), X}).\n", fun(N) -> [N, N - 1, N - 1] end)];
code(mocking, Size) -> ["g(X) -> meck:new(X), \"", lists:duplicate(Size, $a), "\"."];
code(cycle, Size) ->
    ["g(X) -> f1(X).\n",
     each(Size, "f~b([]) -> ok; f~b([_ | T]) -> {f~b(T)}.\n", fun(N) -> [N, N, N rem Size + 1] end)].

each(Size, Format, Args) -> [io_lib:format(Format, Args(N)) || N <- lists:seq(1, Size)].

nested(Size, Open, Close) -> ["g(X) -> ", lists:duplicate(Size, Open), "X", lists:duplicate(Size, Close), "."].

source(Shape, Size) ->
    write(scratch("size"), "m.erl", [string:replace(faulty("m"), "run/0", "run/0, g/1"), code(Shape, Size), $\n]).

%% The VM's threads count toward the cap too, so their number is fixed.
capped(File) ->
    command(filename:dirname(File), ["ulimit -d " ?CAP_KILOBYTES "; ERL_FLAGS='+S 2:2' ERL_CRASH_DUMP_SECONDS=0 '",
                                     root(), "/bin/stt' --no-cache --format short m.erl"]).

under_a_memory_cap_test_() ->
    [{atom_to_list(Shape), ?SLOW(?assertMatch({1, <<"m.erl:3:10: ", _/binary>>}, capped(source(Shape, Size))))}
     || {Shape, Size} <- shapes()].

too_deep_a_function_is_given_up_with_a_notice_test_() -> ?SLOW(begin
    {1, <<"m.erl:3:10: ", Text/binary>>} = capped(source(nesting, 21000)),
    ?assertMatch({match, _}, re:run(Text, "gave up on m:g/1: .*nested more than 20000 levels"))
end).

a_module_that_outgrows_its_heap_is_named_test_() -> ?SLOW(begin
    Other = write(scratch("size_other"), "other.erl", faulty("other")),
    Result = run([source(afters, 40), Other], #{max_heap_bytes => 100 bsl 20}),
    ?assertMatch(#{skipped := [#{reason := <<"translating it takes more than 100 MB", _/binary>>}]}, Result),
    ?assertEqual([{"other", 3, 10}], places(Result))
end).

%% The work of the translator, the size of its text, and the steps of the costliest functions.
%% OTP's compiler is left out: it is quadratic in the variables of one function.
costs(Shape, Size) ->
    File = source(Shape, Size),
    {ok, _, Core} = compile:file(File, stt_translate:core_options()),
    Reductions = fun() -> element(2, process_info(self(), reductions)) end,
    Before = Reductions(),
    {Text, _} = stt_translate:module(Core, #{source => File}),
    Spent = Reductions() - Before,
    #{stats := #{costliest := Costliest}} = run([write(filename:dirname(File), "m.stt", Text)]),
    [{reductions, Spent}, {bytes, byte_size(Text)}, {steps, lists:sum([Steps || #{steps := Steps} <- Costliest])}].

ten_times_the_size_costs_in_proportion_test_() ->
    Shapes = [{tries, 500}, {comprehensions, 500}, {generators, 500}, {mocking, 5000}
              | lists:keystore(doubling, 1, shapes(), {doubling, 600})],
    [{atom_to_list(Shape), ?SLOW(begin
         Costs = lists:zip(costs(Shape, Size div 10), costs(Shape, Size)),
         ?assertEqual([], [Pair || {{_, Small}, {_, Large}} = Pair <- Costs, Large > 20 * Small])
     end)}
     || {Shape, Size} <- Shapes].
