%% The last element after a snoc is the one that was added.
%% inputs: [nil, {cell, a, nil}]
-module(snoc_ends_in_marker).
-export([run/1, snoc/2, final/1]).

run(L) -> closed(final(snoc(L, {open}))). % error[function_clause]
%% fix: run(L) -> closed(final(snoc(L, {close}))).

snoc(nil, X) -> {cell, X, nil};
snoc({cell, H, T}, X) -> {cell, H, snoc(T, X)}.

final({cell, X, nil}) -> X;
final({cell, _, T}) -> final(T).

closed({close}) -> true.
