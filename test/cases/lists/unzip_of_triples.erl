%% The rows gained a third column, and are still unzipped as pairs.
%% inputs: [1]
-module(unzip_of_triples).
-export([run/1]).

run(N) ->
    {Names, _} = lists:unzip(rows(N)), % error[function_clause]
%% fix:     {Names, _, _} = lists:unzip3(rows(N)),
    Names.

rows(N) -> [{cpu, N, percent}, {memory, 512, megabytes}].
