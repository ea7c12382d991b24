%% A flat list of keys and values has a key with no value.
%% inputs: [<<"v">>]
-module(odd_key_value_list).
-export([run/1, pairs/1]).

run(V) -> pairs([<<"name">>, V, <<"ttl">>, 60, <<"nx">>]). % error[function_clause]
%% fix: run(V) -> pairs([<<"name">>, V, <<"ttl">>, 60, <<"nx">>, true]).

pairs([]) -> #{};
pairs([K, V | Rest]) -> maps:put(K, V, pairs(Rest)).
