%% Both keys are written, one of them through a helper.
%% inputs: [1]
-module(t_keys_that_differ_by_a_letter).
-export([run/1]).

run(N) ->
    put(lines, [N]),
    keep(line, N),
    get(line) + length(get(lines)).

keep(Key, Value) -> put(Key, Value).
