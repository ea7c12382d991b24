%% One receive clause builds the wrong record for its caller.
%% inputs: [1]
-module(receive_clause_other_record).
-export([run/1]).

-record(reading, {value}).
-record(sample, {value}).

run(V) ->
    self() ! {raw, V},
    (take())#reading.value.

take() ->
    receive
        {scaled, V} -> #reading{value = V};
        {raw, V} -> #sample{value = V / 10} % error[doomed_result]
%% fix:         {raw, V} -> #reading{value = V / 10}
    after 100 -> #reading{value = 0}
    end.
