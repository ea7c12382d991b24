%% One report of stt and the real Dialyzer, through bin/stt and the shell.
-module(stt_dialyzer_tests).
-include_lib("eunit/include/eunit.hrl").

-import(stt_test_support, [root/0, scratch/1, write/3, command/2]).

-define(SOURCE,
    "-module(m).\n"
    "-export([both/0, theirs/0, ours/1]).\n"
    "both() -> only_a(b).\n"
    "only_a(a) -> ok.\n"
    "-spec theirs() -> atom().\n"
    "theirs() -> 1.\n"
    "ours(L) -> check(len(L)).\n"
    "len([]) -> {zero};\n"
    "len([_ | Xs]) -> {succ, len(Xs)}.\n"
    "check({succ, {succ, {succ, {succ, {foo}}}}}) -> 0.\n"
).

merge_test_() ->
    Tests = [fun shell/1, fun command_line/1, fun baseline/1, fun missing_plt/1],
    {setup, fun set_up/0, fun(Folder) -> [{timeout, 120, {with, Folder, [Test]}} || Test <- Tests] end}.

set_up() ->
    Folder = scratch("dialyzer"),
    {ok, m} = compile:file(write(Folder, "m.erl", ?SOURCE), [debug_info, {outdir, Folder}]),
    Plt = filename:join(Folder, "tiny.plt"),
    _ = dialyzer:run([{analysis_type, plt_build}, {output_plt, Plt}, {files, [code:which(orddict)]}]),
    Folder.

stt(Folder, Args) -> command(Folder, ["'", root(), "/bin/stt' --dialyzer ", Args]).

has(Text, Pattern) -> ?assertMatch({match, _}, re:run(Text, Pattern, [multiline]), {Pattern, Text}).

shell(Folder) ->
    Beam = filename:join(Folder, "m.beam"),
    Warnings = dialyzer:run([{init_plt, filename:join(Folder, "tiny.plt")}, {files, [Beam]}]),
    {ok, Findings} = stt:augment(Warnings, Beam),
    %% Since OTP 26, Dialyzer also names what the tiny PLT lacks.
    Places = [{Line, Tool} || #{line := Line, tool := Tool, code := Code} <- Findings, Code =/= <<"unknown_function">>],
    ?assertEqual([{3, <<"both">>}, {5, <<"dialyzer">>}, {7, <<"stt">>}], [P || {Line, _} = P <- Places, Line =/= 4]),
    has(stt:format(Findings), "Dialyzer: this has no local return").

command_line(Folder) ->
    {1, Short} = stt(Folder, "--plt tiny.plt --format short m.erl"),
    has(Short, "^m.erl:3:.*\\[stt and dialyzer: function_clause\\]"),
    has(Short, "^m.erl:5:.*\\[dialyzer: invalid_contract\\]"),
    has(Short, "^m.erl:7:.*function_clause\\]"),
    has(Short, "1 found only by stt"),
    {1, Sarif} = stt(Folder, "--plt tiny.plt --format sarif m.beam"),
    has(Sarif, "\"ruleId\": \"dialyzer/invalid_contract\"").

baseline(Folder) ->
    ?assertMatch({0, _}, stt(Folder, "--plt tiny.plt --write-baseline b m.beam")),
    ?assertMatch({0, <<"stt: no new findings", _/binary>>}, stt(Folder, "--plt tiny.plt --baseline b m.beam")),
    ?assertMatch({0, <<"stt: no new findings", _/binary>>},
                 command(Folder, ["'", root(), "/bin/stt' --baseline b m.beam"])).

missing_plt(Folder) ->
    {2, Text} = stt(Folder, "--plt missing.plt --format short m.beam"),
    has(Text, "^m.erl:7:"),
    has(Text, "missing.plt.*--build_plt").

a_warning_of_stt_hides_no_failure_that_dialyzer_reports_test() ->
    Own = #{tool => <<"stt">>, level => warning, file => <<"m.erl">>, line => 3, column => 1, function => <<"f">>,
            arity => 0, trace => []},
    NoReturn = {warn_return_no_exit, {"m.erl", 2}, {no_return, [only_normal, f, 0]}},
    Failure = {warn_matching, {"m.erl", 3}, {guard_fail, []}},
    Merged = fun(Warnings) ->
        [{Tool, stt_report:is_warning(Finding)} || #{tool := Tool} = Finding <- stt_dialyzer:merge([Own], Warnings)]
    end,
    ?assertEqual([{<<"dialyzer">>, false}, {<<"stt">>, true}], Merged([NoReturn])),
    ?assertEqual([{<<"both">>, false}], Merged([NoReturn, Failure])).
