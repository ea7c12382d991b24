%% No finding is refuted by a run on the BEAM, in random programs; and the check would notice if one were.
-module(stt_soundness_tests).

-include_lib("eunit/include/eunit.hrl").

-define(PROGRAMS, 1000).
-define(PROGRAMS_PER_BUG, 200).

no_finding_is_refuted_test_() ->
    {timeout, 300, fun() ->
        {Codes, Wrong} = stt_soundness:check(1, ?PROGRAMS),
        ?assertEqual([], [maps:with([seed, verdict, code, message], Verdict) || Verdict <- Wrong]),
        %% Only one program in a thousand has an `else_clause'.
        ?assertEqual([], [Code || {Code, _} <- stt_nif:code_pages()] -- [<<"else_clause">> | maps:keys(Codes)])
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
        ?assertEqual([stands], lists:usort(Verdicts(""))),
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
    Modules = stt_soundness_forms:number([stt_soundness_gen:parse(Text)]),
    Calls = [{follow, f, [A, B]} || A <- [a, b, c, e], B <- [a, b]],
    Facts = stt_soundness_check:without_crash_reports(fun() -> stt_soundness_watch:observe(Modules, Calls) end),
    Nodes = stt_soundness_forms:nodes(Modules),
    [Case] = [Line || {'case', {Line, _}, _, _} <- Nodes],
    Finding = #{code => <<"rejected_value">>, trace => [#{line => Case}]},
    ?assertEqual([{1001, refuted}, {1002, stands}, {1003, unwitnessed}, {1004, stands}, {1005, refuted}],
                 [{Mark, stt_soundness_follow:verdict(Finding#{line => Line}, Modules, Facts)}
                  || {integer, {Line, _}, Mark} <- Nodes]).
