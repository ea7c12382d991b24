%% A numeral plus two is neither zero nor one.
%% inputs: [z, {s, z}]
-module(sum_is_at_least_two).
-export([run/1, plus/2]).

run(N) -> bit(plus(N, {s, {s, z}})). % error[function_clause]
%% fix: run(N) -> bit(plus(N, z)).

plus(z, M) -> M;
plus({s, N}, M) -> {s, plus(N, M)}.

bit(z) -> 0;
bit({s, z}) -> 1.
