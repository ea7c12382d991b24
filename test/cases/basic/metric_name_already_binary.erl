%% A name is converted to a binary twice.
%% inputs: [hits]
-module(metric_name_already_binary).
-export([run/1, metric/2]).

run(Name) -> metric(prefixed(Name), 1). % error[badarg]

prefixed(Name) -> <<"app.", (atom_to_binary(Name, utf8))/binary>>.

metric(Name, Value) ->
    [list_to_binary(Name), $:, integer_to_binary(Value), "|c"].
%% fix:     [iolist_to_binary(Name), $:, integer_to_binary(Value), "|c"].
