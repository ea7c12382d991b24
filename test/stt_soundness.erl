%% The soundness check over a range of seeds, and its long run: `make soundness'.
-module(stt_soundness).

-export([check/2, main/1]).

%% Each batch reads the libraries again.
-define(BATCH, 500).
-define(MARKED_ONE_IN, 5).
-define(SHRUNK_PER_CODE, 3).
-define(HEAP_WORDS, 1_000_000).

%% A tally of the findings, and the verdicts that break a promise, each with its `seed'.
-spec check(integer(), pos_integer()) -> {stt_soundness_levels:tally(), Wrong :: [map()]}.
check(First, Count) ->
    Last = First + Count - 1,
    Batches = [apart(lists:seq(From, min(Last, From + ?BATCH - 1))) || From <- lists:seq(First, Last, ?BATCH)],
    {Counted, Wrong} = lists:unzip(Batches),
    {stt_soundness_levels:tally(lists:append(Counted)), lists:append(Wrong)}.

%% Purging a module scans every heap, so it waits until the batch's large one is gone.
apart(Seeds) ->
    Caller = self(),
    {Pid, Monitor} = spawn_opt(fun() -> Caller ! {self(), batch(Seeds)} end, [monitor, {min_heap_size, ?HEAP_WORDS}]),
    receive {'DOWN', Monitor, _, _, Why} -> normal = Why end,
    stt_soundness_run:unload(),
    receive {Pid, Result} -> Result end.

%% Names are used again, so that the VM's tables stay bounded. The kinds are analysed apart: free programs call and
%% send to what nobody can know, which may put every store of their project in doubt.
batch(Seeds) ->
    {Marked, Free} = lists:partition(fun(Seed) -> Seed rem ?MARKED_ONE_IN =:= 0 end, Seeds),
    Verdicts = verdicts(fun stt_soundness_gen:program/2, Free) ++
               verdicts(fun stt_soundness_gen:marked_program/2, Marked) ++
               verdicts(fun stt_soundness_gen:related_program/2, Marked),
    {[{Kind, Level, Code, Verdict}
      || #{program := #{kind := Kind}, level := Level, code := Code, verdict := Verdict} <- Verdicts],
     [Verdict#{seed => Seed}
      || #{program := #{seed := Seed}} = Verdict <- Verdicts, stt_soundness_levels:is_wrong(Verdict)]}.

verdicts(_, []) ->
    [];
verdicts(Generate, Seeds) ->
    Programs = [(Generate(Seed, "m" ++ integer_to_list(Seed rem ?BATCH)))#{seed => Seed} || Seed <- Seeds],
    stt_soundness_check:verdicts(Programs, false).

main([First, Count, Folder]) ->
    {Tally, Wrong} = check(list_to_integer(First), list_to_integer(Count)),
    io:put_chars(stt_soundness_levels:format(Tally)),
    io:format("~s seeds, ~b findings, ~b wrong, in ~b s of CPU~n",
              [Count, lists:sum(maps:values(Tally)), length(Wrong), element(1, statistics(runtime)) div 1000]),
    Key = fun(#{verdict := Kind, level := Level, code := Code}) -> {Kind, Level, Code} end,
    maps:foreach(fun(Shared, Group) -> report(Shared, Group, Folder) end, maps:groups_from_list(Key, Wrong)),
    halt(case Wrong =:= [] andalso stt_soundness_levels:are_warnings_likely(Tally) of true -> 0; false -> 1 end).

report({Kind, Level, Code}, Verdicts, Folder) ->
    Examples = lists:ukeysort(1, [{Seed, Verdict} || #{seed := Seed} = Verdict <- Verdicts]),
    io:format("~s ~s[~s]: seeds ~w~n", [Kind, Level, Code, [Seed || {Seed, _} <- Examples]]),
    [write(filename:join(Folder, integer_to_list(Seed)), Verdict)
     || {Seed, Verdict} <- lists:sublist(Examples, ?SHRUNK_PER_CODE)].

write(Folder, Verdict) ->
    [io:format("  ~ts~n", [stt_test_support:write(Folder, lists:concat([Name, ".erl"]), Text)])
     || {Name, Text} <- stt_soundness_shrink:source(stt_soundness_shrink:shrink(Verdict))].
