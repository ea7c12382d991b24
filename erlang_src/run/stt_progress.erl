%% A line on standard error that counts the modules done. It is for a person, so only a terminal gets it.
-module(stt_progress).

-export([around/2]).
-export_type([progress/0]).

-type progress() :: fun((read | checked, Done :: non_neg_integer(), Total :: non_neg_integer()) -> ok).

%% A run that is over by then is not worth a flicker.
-define(QUIET_MILLISECONDS, 500).
-define(ERASE_LINE, "\r\e[K").

-spec around(fun((progress()) -> Result), IsTerminal :: boolean()) -> Result.
around(Work, IsTerminal) ->
    case IsTerminal andalso os:getenv("TERM") =/= "dumb" of
        true -> showing(Work, erlang:monotonic_time(millisecond) + ?QUIET_MILLISECONDS);
        false -> Work(fun(_, _, _) -> ok end)
    end.

-spec showing(fun((progress()) -> Result), From :: integer()) -> Result.
showing(Work, From) ->
    Show = fun(Text) ->
        case erlang:monotonic_time(millisecond) >= From of
            true -> io:put_chars(standard_error, [?ERASE_LINE, Text]);
            false -> ok
        end
    end,
    try
        Work(fun(Stage, Done, Total) -> Show(io_lib:format("stt: ~s ~b of ~b modules", [Stage, Done, Total])) end)
    after
        Show("")
    end.
