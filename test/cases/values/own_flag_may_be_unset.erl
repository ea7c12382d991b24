%% The second clause is meant for a flag that was never put, which reads as `undefined'.
%% inputs: [check]
-module(own_flag_may_be_unset).
-export([run/1]).

run(check) ->
    case get(is_supported) of % warning[rejected_value]
        true -> ok;
        false -> put(is_supported, true), ok
%% fix:         undefined -> put(is_supported, true), ok
    end.
