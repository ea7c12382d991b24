%% A message shows how the value differs from what is wanted, and one fault has one finding.
-module(stt_messages_tests).

-include_lib("eunit/include/eunit.hrl").

-import(stt_test_support, [tree/2]).

differences_test_() ->
    [{Code, {timeout, 60, ?_assertEqual([list_to_binary(Said)], last_steps(Code))}} || {Code, Said} <- [
        {"f(T) -> [_, _, _, _, _, _, _] = [a, b, c, d, e, f, g, h | T].",
         "only a list of 7 elements is accepted here, but it is given a list of at least 8 elements"},
        {"-record(el, {name, attrs, kids, text}). f(X) -> g(#el{name = X}). g({el, _, _, _}) -> ok.",
         "only {el, _, _, _} (a tuple of size 4) is accepted here, but it is given "
         "#el{attrs = undefined, kids = undefined, text = undefined} (a tuple of size 5)"},
        {"f(_) -> g([], selector). g(X, Y) when is_map(X), is_atom(Y) -> ok.",
         "this clause's guard needs `is_map([])`, which never holds"},
        {"f(_) -> g([], selector). g(X, X) -> ok.",
         "this clause needs two equal values, but they are selector and []"},
        {"f(_) -> <<x>>.", "a segment's value does not fit its type or size"},
        {"-behaviour(gen_server). -export([init/1]). f(_) -> ok. init(_) -> {ok, 0, {continue, load}}.",
         "this asks for handle_continue/2, which the module does not export"},
        {"f(_) -> #{key := _} = #{other => 1}, ok.", "the map has no key key"},
        {"f(M) -> g(maps:remove(key, M)). g(#{key := V}) -> V.", "the map has no key key"},
        {"f(M) -> g(maps:remove(key, M)). g([_]) -> ok.",
         "only [_] is accepted here, but it is given #{_ => _} without key"}]].

a_logging_macro_of_two_lines_is_one_finding_test() ->
    ?assertMatch([#{code := <<"doomed_arm">>, line := 4}],
                 findings([{"m", "-include_lib(\"kernel/include/logger.hrl\").\n"
                                 "f(X) -> {_, _} = case X of a -> {1, 2};\n"
                                 "    _ -> ?LOG_ERROR(\"one \"\n  \"two ~p\", [X]) end."}])).

many_findings_with_one_callee_are_one_that_names_the_option_test() ->
    Caller = fun(N) -> {"caller" ++ integer_to_list(N), "f(X) -> {ok, Y} = stub:f(X), Y."} end,
    Check = fun(Count) -> findings([{"stub", "f(_) -> not_built."} | lists:map(Caller, lists:seq(1, Count))]) end,
    ?assertMatch([_, _, _, _], Check(4)),
    [#{message := Message, help := Help} = Finding] = Check(6),
    ?assertMatch({match, _}, re:run(Message, "5 more places fail because of stub:f/1$")),
    ?assertMatch({match, _}, re:run(Help, "--unknown-mod stub$")),
    ?assertEqual(<<"only {ok, _} is accepted here, but it is given not_built">>, stt_report:cause(Finding)).

last_steps(Code) -> [map_get(message, lists:last(Trace)) || #{trace := Trace} <- findings([{"m", Code}])].

findings(Modules) ->
    Files = [{Name ++ ".erl", ["-module(", Name, "). -export([f/1]).\n", Code, "\n"]} || {Name, Code} <- Modules],
    {ok, Findings} = stt:check(tree("messages", Files), [no_cache]),
    Findings.
