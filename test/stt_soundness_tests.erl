%% No place that stt reports is ever seen to return on the BEAM, in random modules.
%% `STT_SEED' is the first seed, and `STT_PROGRAMS' the number of modules.
-module(stt_soundness_tests).

-include_lib("eunit/include/eunit.hrl").

-define(BATCH, 200).

no_reported_place_returns_test_() ->
    {First, Count} = {setting("STT_SEED", 1), setting("STT_PROGRAMS", 100)},
    {timeout, 60 + Count, fun() ->
        Last = First + Count - 1,
        Batches = [check(lists:seq(From, min(Last, From + ?BATCH - 1))) || From <- lists:seq(First, Last, ?BATCH)],
        {Findings, Refuted} = lists:unzip(Batches),
        ?assertEqual([], lists:append(Refuted)),
        ?assert(lists:sum(Findings) >= Count div 2)
    end}.

%% The planted bug is a front end that reads `+' as `*'.
a_planted_bug_is_caught_test_() ->
    Misread = fun(Source) -> string:replace(Source, " + ", " * ", all) end,
    {timeout, 120, fun() -> ?assertMatch({_, [_ | _]}, check(lists:seq(1, 40), Misread)) end}.

setting(Name, Default) -> list_to_integer(os:getenv(Name, integer_to_list(Default))).

check(Seeds) -> check(Seeds, fun(Source) -> Source end).

%% The number of findings, and those that a run refutes, each with its line of source.
check(Seeds, Misread) ->
    Folder = stt_test_support:scratch("soundness"),
    Programs = maps:from_list([program(Seed, Folder, Misread) || Seed <- Seeds]),
    {ok, #{findings := Findings, skipped := [], notices := Notices}} = stt_run:run([Folder], #{cache => false}),
    ?assertEqual([], [Notice || #{is_bug := true} = Notice <- Notices]),
    Refuted = [
        {Module, Line, Message, lists:nth(Line, string:split(iolist_to_binary(Source), "\n", all))}
     || #{module := Module, line := Line, code := Code, message := Message} <- Findings,
        #{source := Source} = Seen <- [maps:get(Module, Programs)],
        lists:member(Line, maps:get(evidence(Code), Seen))
    ],
    {length(Findings), Refuted}.

%% A doomed arm may itself return; what comes after it may not.
evidence(<<"doomed_", _/binary>>) -> survived;
evidence(_) -> returned.

program(Seed, Folder, Misread) ->
    rand:seed(exsss, Seed),
    Name = <<"generated_", (integer_to_binary(Seed))/binary>>,
    #{source := Source} = Seen = stt_soundness_run:observe(binary_to_atom(Name), stt_soundness_gen:functions()),
    ok = file:write_file(filename:join(Folder, <<Name/binary, ".erl">>), Misread(Source)),
    {Name, Seen}.
