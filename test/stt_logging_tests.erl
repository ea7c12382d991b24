%% A logger goes on without a message that it cannot format, so no crash can prove these findings, as it does for the
%% cases. The proof here is what the logger's formatter prints.
-module(stt_logging_tests).

-include_lib("eunit/include/eunit.hrl").

-export([log/2]).

garbled_test_() ->
    [{Call, ?_assertEqual({garbled, [<<"this message can never be formatted">>]}, observe(Call))}
     || Call <- ["logger:error(\"~p of ~p\", [X])",
                 "logger:warning(\"plain\", [X], #{})",
                 "logger:log(error, \"~s\", [{X}])",
                 "?LOG_ERROR(\"~d\", [X])",
                 "error_logger:error_msg(\"~p\", {X})",
                 "error_logger:error_msg(\"~p\"), X",
                 "note(\"~p\", [X, X])"]].

printed_test_() ->
    [{Call, ?_assertEqual({printed, []}, observe(Call))}
     || Call <- ["logger:error(\"100~\"), X",
                 "logger:error(\"~p\", #{x => X})",
                 "?LOG_ERROR(\"~p\", X)",
                 "logger:error([{x, X}], #{})",
                 "note(\"~p\", [X])"]].

%% What becomes of the call's message, and what stt finds.
observe(Call) ->
    Source = ["-module(logs).\n-export([run/1, note/2]).\n-include_lib(\"kernel/include/logger.hrl\").\n"
              "note(Format, Args) -> ?LOG_ERROR(\"note: \" ++ Format, Args).\nrun(X) -> ", Call, ".\n"],
    Path = stt_test_support:write(stt_test_support:scratch("logging"), "logs.erl", Source),
    #{findings := Findings} = stt_test_support:run([Path]),
    {ok, logs, Beam} = compile:file(Path, [binary]),
    {module, Module} = code:load_binary(logs, Path, Beam),
    ok = logger:add_primary_filter(?MODULE, {fun ?MODULE:log/2, self()}),
    try Module:run([a]) after logger:remove_primary_filter(?MODULE), code:delete(logs), code:purge(logs) end,
    Fate = receive
               {logged, Text} -> case re:run(Text, "FORMAT ERROR|ERROR: \"") of nomatch -> printed; _ -> garbled end
           end,
    {Fate, [Message || #{message := Message} <- Findings]}.

log(Event, Tester) ->
    Tester ! {logged, logger_formatter:format(Event, #{})},
    stop.
