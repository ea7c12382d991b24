%% A recursive call swaps its arguments, and so must not blur what the other callers pass.
%% inputs: [[1], [1, 2]]
-module(swapped_in_own_call).
-export([run/1]).

run(L) -> each(fun(X) -> X end, L).

each(F, [H | T]) -> [F(H) | each(T, F)]; % error[function_clause]
%% fix: each(F, [H | T]) -> [F(H) | each(F, T)];
each(_, []) -> [].
