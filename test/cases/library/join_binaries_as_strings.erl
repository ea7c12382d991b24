%% string:join/2 appends its parts, and they are binaries.
%% inputs: [<<"b">>]
-module(join_binaries_as_strings).
-export([run/1]).

run(Tag) -> csv([<<"a">>, <<Tag/binary, "!">>]). % error[badarg]

csv(Cells) ->
    Line = string:join(Cells, ","),
%% fix:     Line = lists:join(",", Cells),
    iolist_to_binary([Line, $\n]).
