%% A fun that cannot be identified replaces the stored value.
%% inputs: [a]
-module(unknown_fun_writes_the_store).
-export([run/1]).
run(_) ->
    persistent_term:put(?MODULE, {value, 1}), % warning[rejected_value]
    (binary_to_term(term_to_binary(fun() -> persistent_term:put(?MODULE, {other, 2}) end)))(),
    case persistent_term:get(?MODULE) of {other, 2} -> ok end.
