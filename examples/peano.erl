%% len/1 counts from {zero}, and check/1 wants {foo} at the bottom. The difference lies deeper than Dialyzer looks.
-module(peano).
-export([run/1]).

run(L) -> check(len(L)).

len([]) -> {zero};
len([_ | Xs]) -> {succ, len(Xs)}.

check({succ, {succ, {succ, {foo}}}}) -> 0.
