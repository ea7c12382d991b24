%% However many rounds run, the loop gives a record, and the caller wants it tagged.
%% inputs: [0, 3]
-module(loop_result_never_tagged).
-export([run/1, drain/2]).

-record(bucket, {tokens = 10}).

run(Rounds) ->
    {ok, B} = drain(Rounds, #bucket{}), % error[badmatch]
%% fix:     B = drain(Rounds, #bucket{}),
    B#bucket.tokens.

drain(0, B) -> B;
drain(N, B = #bucket{tokens = T}) -> drain(N - 1, B#bucket{tokens = T - 1}).
