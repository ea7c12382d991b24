%% A lazy stream's tail is a value instead of a thunk.
%% inputs: [1]
-module(stream_tail_already_forced).
-export([run/1, take/2]).

run(N) -> take(2, {0, from(N)}). % error[badfun]
%% fix: run(N) -> take(2, {0, fun() -> from(N) end}).

from(N) -> {N, fun() -> from(N + 1) end}.

take(0, _) -> [];
take(K, {Head, Next}) -> [Head | take(K - 1, Next())].
