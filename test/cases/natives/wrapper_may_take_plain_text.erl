%% A wrapper formats its text only if it is asked to.
%% inputs: [false]
-module(wrapper_may_take_plain_text).
-export([run/1, note/3]).

run(IsFormat) -> note(IsFormat, "100~", []).

note(false, Text, _) -> Text;
note(true, Format, Args) -> io_lib:format(Format, Args).
