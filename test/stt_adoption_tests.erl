%% Suppressions and baselines: what each hides, what it leaves, and the remark when it goes stale.
-module(stt_adoption_tests).
-include_lib("eunit/include/eunit.hrl").

-import(stt_test_support, [scratch/1, write/3]).

-define(F, "f() -> length(a). ").
-define(G, "g() -> a + 1.").

%% The functions with a finding, and the remarks. Line 2 is the first of the body.
run(Body, Options) ->
    File = write(scratch("adoption"), "gen/m.erl", ["-module(m). -export([f/0, g/0]).\n", Body, $\n]),
    {ok, #{findings := Findings, skipped := [], remarks := Remarks}} =
        stt_command:analyse([File], Options, fun(_) -> [] end),
    {[binary_to_atom(F) || #{function := F} <- Findings], [unicode:characters_to_list(Remark) || Remark <- Remarks]}.

expect(Functions, Parts, {Found, Remarks}) ->
    ?assertEqual({Functions, length(Parts)}, {Found, length(Remarks)}, Remarks),
    [?assertNotEqual(nomatch, string:find(Remark, Part), Remark) || {Part, Remark} <- lists:zip(Parts, Remarks)].

suppressions_test_() ->
    [
        {lists:flatten(io_lib:write_string(Body)),
         {timeout, 60, fun() -> expect(Functions, Remarks, run(Body, #{})) end}}
     || {Body, Functions, Remarks} <- [
            {?F "\n" ?G, [f, g], []},
            {?F " % stt:ignore\n" ?G, [g], []},
            {?F " % stt: ignore\n" ?G, [g], []},
            {?F " % stt:ignore badarg\r\n" ?G, [g], []},
            {"%% stt:ignore badarith, badarg - on purpose\n%% More words.\n" ?F "\n" ?G, [g], []},
            {?F " % stt:ignore badarith\n" ?G, [f, g], ["m.erl:2: stt:ignore suppresses nothing"]},
            {?F " % stt:ignore badrag\n" ?G, [f, g], ["did you mean badarg?"]},
            {"f() -> length({\"% stt:ignore\"}).\n" ?G, [f, g], []},
            {"f() -> ok. % stt:ignore\n" ?G, [g], ["suppresses nothing"]},
            {"-stt(ignore).\n" ?F ?G, [], []},
            {"-stt({ignore, [badarith]}).\n" ?F ?G, [f], []},
            {"-stt({ignore, all, [f/0]}).\n" ?F ?G, [g], []},
            {"-stt({ignore, badarg, [f/0, g/0]}).\n" ?F ?G, [g], ["suppresses nothing"]},
            {"-stt(ignoer).\n" ?F ?G, [f, g], ["is not understood"]}
        ]
    ].

exclusions_test_() ->
    [
        {timeout, 60, ?_assertEqual({Functions, []}, run(?F ?G, Options))}
     || {Options, Functions} <- [
            {#{exclude_mods => [m]}, []},
            {#{exclude_mods => [n]}, [f, g]},
            {#{disable => [badarg]}, [g]},
            {#{exclude_paths => ["**/gen"]}, []},
            {#{exclude_paths => ["_build/*/adoption/gen/?.erl"]}, []},
            {#{exclude_paths => ["*.erl", "**/ge"]}, [f, g]}
        ]
    ].

baseline_test_() ->
    {timeout, 60, fun() ->
        Folder = scratch("adoption_baseline"),
        {ok, Findings} = stt:check(write(Folder, "m.erl", "-module(m). -export([f/0]).\n" ?F "\n")),
        Text = iolist_to_binary(stt_baseline:text(Findings)),
        ?assertMatch(<<"stt baseline 1\nm | f/0 | badarg | ", _/binary>>, Text),
        With = fun(Bytes) -> #{baseline => write(Folder, "stt.baseline", Bytes)} end,
        expect([g], [], run([?G "\n\n\n   " ?F], With(Text))),
        expect([g], [], run(?F ?G, With([<<16#FEFF/utf8>>, string:replace(Text, "\n", " \r\n\r\n", all)]))),
        expect([g], ["stale baseline entry"], run("f() -> ok. " ?G, With(Text))),
        %% One entry accepts one finding.
        Twice = "f() -> receive 1 -> length(a); 2 -> length(b); 3 -> ok end. g() -> ok.",
        expect([f], [], run(Twice, With(Text)))
    end}.

bad_baselines_test_() ->
    [
        {Part, fun() ->
            {error, Why} = stt_baseline:read(write(scratch("adoption_baseline"), "b", Bytes)),
            ?assertNotEqual(nomatch, string:find(stt:format_error(Why), Part))
        end}
     || {Bytes, Part} <- [
            {"", "starts with the line"},
            {"stt baseline 2\n", "version 2"},
            {<<"stt baseline 1\nm | f/0 | badarg | ", 255>>, "not UTF-8"},
            {"stt baseline 1\n<<<<<<< HEAD\n", "no entry: <<<<<<< HEAD"}
        ]
    ].

damaged_baselines_never_crash_the_reader_test_() ->
    {timeout, 60, fun() ->
        rand:seed(exsss, 1),
        Folder = scratch("adoption_baseline"),
        Good = <<"stt baseline 1\nm | f/0 | badarg | a \\| b\nn | g/1 | undef | \x{E9}\n"/utf8>>,
        Damage = fun(Byte) -> case rand:uniform(60) of 1 -> rand:uniform(256) - 1; _ -> Byte end end,
        Outcomes = [
            case stt_baseline:read(write(Folder, "b", [Damage(Byte) || <<Byte>> <= Good])) of
                {ok, _} -> ok;
                {error, Why} -> [_ | _] = stt:format_error(Why), error
            end
         || _ <- lists:seq(1, 300)
        ],
        ?assertEqual([error, ok], lists:usort(Outcomes))
    end}.
