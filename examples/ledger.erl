%% One clause of the fold breaks the accumulator, and the other clause hides it.
-module(ledger).
-export([balance/1]).

balance(Entries) ->
    {In, Out} = lists:foldl(fun book/2, {0, 0}, Entries),
    In - Out.

book({credit, N}, {In, Out}) -> {In + N, Out};
book({debit, N}, {_In, Out}) -> Out + N.
