%% The arm taken when a key is absent reads that key.
%% inputs: [#{}]
-module(miss_arm_reads_the_key).
-export([run/1]).

run(Headers) when is_map(Headers) ->
    case Headers of
        #{host := Host} -> {virtual, Host};
        #{} -> {default, maps:get(host, Headers)} % error[badkey]
%% fix:         #{} -> {default, maps:get(host, Headers, none)}
    end.
