%% Each level keeps its promise against runs on the BEAM, in random programs; and the check would notice if one did not.
-module(stt_soundness_tests).

-include_lib("eunit/include/eunit.hrl").

-define(PROGRAMS, 1000).
-define(PROGRAMS_PER_BUG, 200).

each_level_keeps_its_promise_test_() ->
    {timeout, 300, fun() ->
        {Tally, Wrong} = stt_soundness:check(1, ?PROGRAMS),
        ?assertEqual([], [maps:with([seed, verdict, level, code, message], Verdict) || Verdict <- Wrong]),
        ?assert(stt_soundness_levels:are_warnings_likely(Tally)),
        ?assertEqual([], [{Kind, Level} || Kind <- [marked, related], Level <- [error, warning, possible],
                                           not is_map_key({Kind, Level, <<"rejected_value">>, confirmed}, Tally)]),
        Codes = [Code || {_, _, Code, _} <- maps:keys(Tally)],
        %% Only one program in a thousand has an `else_clause'.
        ?assertEqual([], [Code || {Code, _} <- stt_nif:code_pages()] -- [<<"else_clause">> | Codes])
    end}.

a_misread_comparison_is_caught_test_() ->
    {timeout, 120, ?_assertMatch([_ | _], stt_soundness_plant:with(misreads_a_comparison, fun refuted/0))}.

a_dropped_guard_is_caught_and_shrunk_test_() ->
    {timeout, 120, fun() ->
        Smallest = stt_soundness_plant:with(drops_guards, fun() -> stt_soundness_shrink:shrink(hd(refuted())) end),
        ?assertMatch(#{verdict := refuted, program := #{calls := [_]}}, Smallest),
        Source = iolist_to_binary([Text || {_, Text} <- stt_soundness_shrink:source(Smallest)]),
        ?assert(length(binary:matches(Source, <<"\n">>)) =< 30)
    end}.

refuted() -> [Verdict || #{verdict := refuted} = Verdict <- element(2, stt_soundness:check(1, ?PROGRAMS_PER_BUG))].

%% Each program needs a second clause. When the translator drops that, the finding is false; when the program lacks it,
%% the same finding is true.
each_kind_of_claim_is_judged_test_() ->
    [{Code, {timeout, 60, fun() ->
        Verdicts = fun(Second) ->
            Forms = stt_soundness_gen:parse(["-module(claim). -export([f/2]). ", Before, Second, After, " "]),
            Program = #{kind => free, modules => [Forms], calls => [{claim, f, [Input, Input]} || Input <- [a, b]]},
            Found = stt_soundness_check:verdicts([Program], false),
            [Verdict || #{code := Of, verdict := Verdict} <- Found, Of =:= list_to_binary(Code)]
        end,
        True = Verdicts(""),
        ?assertMatch([_ | _], True),
        ?assertEqual([], lists:usort(True) -- [confirmed, stands]),
        ?assertMatch([refuted | _], stt_soundness_plant:with(drops_a_clause, fun() -> Verdicts(Clause) end))
    end}} || {Code, Before, Clause, After} <- claims()].

claims() ->
    Server = "-behaviour(gen_server). -export([init/1, handle_call/3, handle_cast/2]). ",
    Start = Server ++ "init(_) -> {ok, a}. f(X, _) -> {ok, Pid} = gen_server:start(claim, a, []), ",
    Calls = "handle_call(_, _, S) -> {reply, S, S}. ",
    Casts = "handle_cast(_, S) -> {noreply, S}. ",
    [{"try_clause", "f(X, _) -> try X = a, b of a -> a", "; b -> b", " catch _:_ -> c end."},
     {"else_clause", "f(X, _) -> maybe a ?= X else c when false -> c", "; b -> b", " end."},
     {"function_clause", "f(_, _) -> (fun(a) -> a", "; (b) -> b", " end)(b)."},
     {"doomed_arm", "f(X, _) -> Y = case X of a -> a; _ -> b end, case Y of a -> 1", "; b -> 2", " end."},
     {"doomed_result", "g(X) -> if X =:= a -> a; true -> b end. f(X, _) -> case g(X) of a -> 1", "; b -> 2", " end."},
     {"server_init", [Server, Calls, Casts, "f(_, _) -> gen_server:start(claim, b, []). init(a) -> {ok, a}"],
      "; init(b) -> {ok, b}", "."},
     {"server_request", [Start, "gen_server:cast(Pid, b). ", Calls, "handle_cast(a, S) -> {noreply, S}"],
      "; handle_cast(b, S) -> {noreply, S}", "."},
     {"server_reply", [Start, "b = gen_server:call(Pid, X). ", Casts, "handle_call(a, _, S) -> {reply, a, S}"],
      "; handle_call(b, _, S) -> {reply, b, S}", "."},
     {"callback_result", [Start, "gen_server:cast(Pid, X). ", Calls,
                          "handle_cast(X, S) -> Y = if X =:= a -> a; true -> b end, {case Y of a -> noreply"],
      "; b -> noreply", "; _ -> ok end, S}."}].

%% The findings are made up, so that false ones can be shown to the judge. Each says that the `case' rejects a mark.
a_followed_value_is_judged_test() ->
    Text = "-module(follow). -export([f/2]). "
           "f(A, B) -> V = if A =:= a -> {ok, 1001}; A =:= b -> {ok, 1002, a}; A =:= c -> [1003]; A =:= d -> [1004]; "
           "true -> {error, 1005} end, "
           "A =/= c andalso spawn(fun() -> case V of {ok, _} -> a; {error, _} when B =:= a -> a end end). ",
    Calls = [{follow, f, [A, B]} || A <- [a, b, c, e], B <- [a, b]],
    ?assertEqual([{1001, refuted}, {1002, confirmed}, {1003, unwitnessed}, {1004, dead}, {1005, refuted}],
                 followed(error, Text, Calls)).

an_error_is_about_a_value_that_nothing_accepts_test() ->
    Text = "-module(follow). -export([f/2]). "
           "f(A, B) -> V = if A =:= a -> {ok, 1001}; A =:= b -> {okay, 1002}; true -> #{key => 1003} end, "
           "if B =:= a -> {ok, _} = V; B =:= b -> map_size(V); true -> [_] = [V], case V of [] -> a end end. ",
    Calls = [{follow, f, [A, B]} || A <- [a, b, c], B <- [a, b, c]],
    ?assertEqual([{1001, used}, {1002, confirmed}, {1003, used}], followed(error, Text, Calls)),
    ?assertEqual([{1001, confirmed}, {1002, confirmed}, {1003, confirmed}], followed(warning, Text, Calls)).

%% No run reaches the `case'. A result of an export is not closed, so an error about one claims an exact path.
an_exact_path_needs_a_witness_test() ->
    Text = "-module(follow). -export([f/2, open/0]). open() -> [1001]. closed() -> [1002]. "
           "f(A, B) -> V = if B -> open(); true -> closed() end, A < A andalso case V of [] -> a end. ",
    ?assertEqual([{1001, unwitnessed}, {1002, dead}],
                 followed(error, Text, [{follow, f, [a, B]} || B <- [true, false]])).

%% The verdict for each mark, whose source is the term around it.
followed(Level, Text, Calls) ->
    Modules = stt_soundness_forms:number([stt_soundness_gen:parse(Text)]),
    Facts = stt_soundness_check:without_crash_reports(fun() -> stt_soundness_watch:observe(Modules, Calls) end),
    Nodes = stt_soundness_forms:nodes(Modules),
    [Case] = [Line || {'case', {Line, _}, _, _} <- Nodes],
    Finding = #{code => <<"rejected_value">>, level => Level, trace => [#{line => Case, message => <<>>}]},
    [{Mark, stt_soundness_follow:verdict(Finding#{line => Line}, Modules, Facts)}
     || Node <- Nodes, lists:member(element(1, Node), [tuple, cons, map]), {Line, _} <- [element(2, Node)],
        Mark <- stt_soundness_choices:marks(Line, Modules)].

a_reproducer_must_fail_at_the_place_test() ->
    Text = "-module(again). -export([f/1]). f(X) -> case X of {Y} -> case Y of a -> a end end. ",
    Modules = stt_soundness_forms:number([stt_soundness_gen:parse(Text)]),
    [_, Inner] = [Line || {'case', {Line, _}, _, _} <- stt_soundness_forms:nodes(Modules)],
    Fails = fun(Code, Call) ->
        Finding = #{code => Code, reproducer => Call, trace => [#{file => <<>>, line => Inner}]},
        stt_soundness_reproduce:fails_as_said(Finding, Modules)
    end,
    stt_soundness_run:load(hd(Modules)),
    ?assert(Fails(<<"rejected_value">>, <<"again:f({b})">>)),
    ?assertNot(Fails(<<"rejected_value">>, <<"again:f({a})">>)),
    ?assertNot(Fails(<<"rejected_value">>, <<"again:f(b)">>)),
    ?assertNot(Fails(<<"badmatch">>, <<"again:f({b})">>)).

four_warnings_in_five_must_be_true_test() ->
    AreLikely = fun(Verdicts) ->
        Warnings = [{marked, warning, <<"rejected_value">>, Verdict} || Verdict <- Verdicts],
        stt_soundness_levels:are_warnings_likely(stt_soundness_levels:tally(Warnings))
    end,
    ?assert(AreLikely([unwitnessed, {unjudged, "why"} | lists:duplicate(4, confirmed)])),
    ?assertNot(AreLikely([unwitnessed, {unjudged, "why"} | lists:duplicate(3, confirmed)])),
    ?assertNot(AreLikely([dead | lists:duplicate(3, confirmed)])).
