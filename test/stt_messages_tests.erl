%% A message shows how the value differs from what is wanted, and one fault has one finding.
-module(stt_messages_tests).

-include_lib("eunit/include/eunit.hrl").

-import(stt_test_support, [root/0, tree/2, write/3, command/2, stt/2, matches/2]).

-define(SLOW(Body), {timeout, 120, ?_test(Body)}).

%% With STT_UPDATE set, each snapshot is written anew.
erlang_snapshot_test_() -> ?SLOW(snapshot("erlang.txt", stt(samples(), "--no-project --no-cache ."))).

elixir_snapshot_test_() -> ?SLOW(begin
    Folder = samples(),
    {0, _} = command(Folder, "elixirc -o ebin wording.ex"),
    snapshot("elixir.txt", stt(Folder, "--no-project --no-cache ebin"))
end).

%% The baseline is from a release that worded these findings differently, and put one on another line.
a_released_baseline_matches_test_() ->
    ?SLOW(?assertEqual({0, <<"stt: no new findings in 4 modules\n">>},
                       stt(samples(), "--no-project --no-cache --no-warnings --baseline released.baseline ."))).

a_comment_on_a_result_covers_its_rejected_part_test() ->
    Code = fun(Comment) -> "-behaviour(supervisor). -export([init/1]). f(_) -> ok.\n"
                           "init(_) -> Flags = #{strategy => all_for_one},\n{ok, {Flags, []}}." ++ Comment end,
    ?assertMatch([#{line := 3}], findings([{"m", Code("")}])),
    ?assertEqual([], findings([{"m", Code(" % stt:ignore callback_result")}])).

another_modules_record_is_shown_by_name_test() ->
    [Finding] = findings([{"other", "-record(tx, {a, b}). f(T) -> T#tx.a."}, {"m", "f(_) -> other:f(#{})."}]),
    ?assertEqual(<<"in other:f/1, only #tx{} is accepted here, but it is given #{}">>, stt_report:cause(Finding)).

a_clash_with_a_module_of_otp_is_named_test() ->
    [#{help := Help}] = findings([{"logger", "f(_) -> ok."}, {"m", "f(X) -> logger:log(normal, X)."}]),
    matches({1, Help}, "logger.erl clashes with OTP's own logger").

a_function_that_otp_lacks_names_the_release_test() ->
    [#{help := Help}] = findings([{"m", "f(X) -> lists:from_the_future(X)."}]),
    matches({1, Help}, ["^stt runs on OTP ", erlang:system_info(otp_release)]).

syntax_errors_test_() ->
    Release = list_to_integer(erlang:system_info(otp_release)),
    Newer = [{Code, ["needs OTP ", integer_to_list(Since)]} || {Code, Since} <- [
        {"f(M) -> [K || K := _ <- M].", 26}, {"f(L) -> #{K => 1 || K <- L}.", 26}, {"f(_) -> ~\"text\".", 27},
        {"f(_) -> \"\"\"\n a \"quoted\" word\n \"\"\".", 27}, {"f(X) ->\n maybe\n  ok ?= X\n end.", 27},
        {"f(L) -> [X || {X} <:- L].", 28}, {"f(L) -> [X + Y || X <- L && Y <- L].", 28}], Since > Release],
    [{Code, ?SLOW(matches(stt(tree("messages", [{"m.erl", ["-module(m). -export([f/1]).\n", Code, "\n"]}]), "m.erl"), Said))}
     || {Code, Said} <- [{"f(X) -> g(X", "the file ends in the middle"}, {"f(X) -> g(X;\n ok.", "';'; correct it"} | Newer]].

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
        {"f(_) -> X = g(), {_, X} = {1, b}. g() -> a.",
         "a variable here is already bound, so the match needs two equal values, but they are b and a"},
        {"f(X) -> list_to_binary([X, ok]).", "the argument is not an iolist: it is [_, ok]"},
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

samples() ->
    Files = filelib:wildcard(filename:join([root(), "test", "messages", "*"])),
    tree("messages", [{filename:basename(File), Text} || File <- Files, {ok, Text} <- [file:read_file(File)]]).

%% Where the cause is in OTP, its line depends on the release.
snapshot(Name, {1, Output}) ->
    Text = re:replace(Output, "\\((lists|queue)\\.erl:\\d+\\)", "(\\1.erl:N)", [global, {return, binary}]),
    Folder = filename:join([root(), "test", "messages"]),
    _ = [write(Folder, Name, Text) || os:getenv("STT_UPDATE") =/= false],
    {ok, Expected} = file:read_file(filename:join(Folder, Name)),
    [Old, New] = [binary:split(Each, <<"\n">>, [global]) || Each <- [Expected, Text]],
    ?assertEqual({[], []}, {Old -- New, New -- Old}),
    ?assertEqual(Expected, Text).

last_steps(Code) -> [map_get(message, lists:last(Trace)) || #{trace := Trace} <- findings([{"m", Code}])].

findings(Modules) ->
    Files = [{Name ++ ".erl", ["-module(", Name, "). -export([f/1]).\n", Code, "\n"]} || {Name, Code} <- Modules],
    {ok, Findings} = stt:check(tree("messages", Files), [no_cache]),
    Findings.
