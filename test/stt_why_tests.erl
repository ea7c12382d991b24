%% `stt why' names what reaches a line, and the rule, premise or budget that keeps it from being reported.
-module(stt_why_tests).

-include_lib("eunit/include/eunit.hrl").

-import(stt_test_support, [tree/2, stt/2, matches/2]).

-define(SERVER, "-behaviour(gen_server). -export([init/1, handle_call/3, handle_cast/2]).\n").
-define(CALLBACKS, "init(_) -> {ok, 0}.\nhandle_call(get, _, S) -> {reply, S, S}.\n").

%% Each is the text from the module's third line on, which is the one that is asked about, and what must be said of it.
reasons() ->
    [{"f(_) -> only(b).", "it is given: b\n  it always fails with function_clause\n  reported as function_clause"},
     {"f(X) -> only(X).", "it is given: _\n.*\n  not reported: it may return"},
     {"f(_) -> lists:revrse([]).", "it always fails with undef\n  reported as undef"},
     {"f(_) -> logger:error(\"~p ~p\", [a]).", "its message is lost\n  reported as bad_format"},
     {"f(_) -> try only(b) catch _:_ -> ok end.", "a handler in the same function catches the error"},
     {"g() -> only(b).\nf(_) -> try g() catch error:function_clause -> ok end.", "names this error"},
     {"g() -> only(b).\nf(_) -> catch g().", "listed only by --possible, .*every direct caller catches"},
     {"f(X) -> ok = {unexpected, X}.", "it is written to fail"},
     {"g(a) -> ok; g(X) -> {unsorted, X}.\nf(X) -> ok = g(X).", "an assertion"},
     {"g(a) -> {ok, 1}; g(_) -> {error, no}.\nf(X) -> {ok, _} = g(X).", "something did not work"},
     {"f(_) -> erlang:function_exported(lists, twirl, 0) andalso lists:twirl().", "missing, but a probe"},
     {"f(F) -> g(F, b).\ng(F, X) -> F(X), only(X).", "unknown code is given the value first"},
     {"f(_) -> g().\ng() -> h(hd([])).\nh(_) -> ok.", "the cause is at m.erl:4"},
     {"g() -> only(b).\nf(_) -> ok.", "nothing that is exported leads to this function"},
     {"g(a) -> ok; g(X) -> only(X).\nf(_) -> g(a).", "no value reaches it"},
     {"f(X) -> absent_library:run(X).", "the module absent_library is unknown, because it was not found"},
     {"f(M) -> M:run().", "the module or function is not known"},
     {"f(X) -> error(X).", "the exception is written on purpose"},
     {"f(Pid) -> gen_server:call(Pid, put).", "it is not certain which server this is"},
     {"f(X) -> <<\"a long piece of text\", X/binary>>.", "a binary, in f/1\n  it is given: _\n"},
     {"\nf(_) -> ok.", "m.erl:3: no call, match or result starts on this line"}].

each_reason_is_named_test_() ->
    [{Text, {timeout, 60, fun() -> matches({0, _} = why(["\n", Text], 3), Said) end}} || {Text, Said} <- reasons()].

a_server_that_departs_from_its_behaviour_is_named_test_() ->
    Text = [?SERVER, "f(_) -> {ok, P} = gen_server:start(m, a, []), gen_server:call(P, put).\n", ?CALLBACKS,
            "handle_cast(_, S) -> receive {'$gen_call', From, _} -> gen_server:reply(From, ok) end, {noreply, S}."],
    {timeout, 60, fun() -> matches({0, _} = why(Text, 3), "the server receives requests itself") end}.

a_value_is_accounted_for_where_it_is_built_and_where_it_is_rejected_test_() ->
    Text = "-export([find/1]).\nfind(a) -> {ok, 1}; find(_) -> error.\nf(K) -> {ok, V} = find(K), V.",
    Said = "error, built in find/1, would be rejected at m.erl:4.*\n  not reported: .* an assertion",
    [{timeout, 60, fun() -> matches({0, _} = why(Text, Line), Said) end} || Line <- [3, 4]].

a_line_inside_an_expression_is_answered_for_that_expression_test_() ->
    Text = "\nf(X) -> only(\n    {hd(X),\n     b}).",
    {timeout, 60, fun() -> matches(why(Text, 5), "starts on line 3\n(.*\n)*m.erl:3:9: a call of only/1") end}.

code_that_is_not_compiled_is_not_taken_for_the_function_above_test_() ->
    Text = ["f(X) -> X.", lists:duplicate(40, $\n), "-ifdef(TEST).\ng() -> only(b).\n-endif."],
    {timeout, 60, fun() -> matches(why(Text, 43), "under an -ifdef") end}.

a_refuted_path_is_told_from_one_that_cannot_be_followed_test_() ->
    Refuted = "\nf(K) -> V = case K of text -> \"a\"; size -> 1 end,\n case K of text -> length(V); size -> V + 1 end.",
    Blind = "\nf(K) -> T = ets:new(t, [bag]), ets:insert(T, {k, b}), ets:insert(T, {K, a}),\n"
            " [{_, V} | _] = ets:lookup(T, K), only(V).",
    [{timeout, 60, fun() -> matches(why(Text, 3), Said) end}
     || {Text, Said} <- [{Refuted, "the conditions exclude each other"}, {Blind, "that stt cannot follow"}]].

possible_is_named_only_for_what_it_lists_test_() ->
    Text = "-export([g/1]).\ng(a) -> {ok, 1};\ng(b) -> {error, one};\ng(c) -> {error, two}.\n"
           "f(K) -> X = {g(K)}, h(X).\nh({{ok, _}}) -> 1; h(none) -> 2.",
    {timeout, 60, fun() ->
        Named = [Line || Line <- [4, 5], {0, Said} <- [why(Text, Line)], string:find(Said, "--possible") =/= nomatch],
        {_, Listed} = stt_test_support:reported(stt(folder(Text), "--possible --format short m.erl")),
        ?assertMatch([_ | _], Named),
        ?assertEqual(Listed, ["m.erl:" ++ integer_to_list(Line) || Line <- Named])
    end}.

why(Text, Line) -> stt(folder(Text), ["why m.erl:", integer_to_list(Line)]).

folder(Text) -> tree("why", [{"m.erl", ["-module(m). -export([f/1, only/1]).\n", Text, "\nonly(a) -> ok.\n"]}]).
