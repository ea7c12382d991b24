%% The step to the list's tail would always fail, but an empty list needs none, and the generator returns. It stands in a test, where no rejected value is looked for.
%% inputs: [empty]
-module(generator_never_steps).
-export([run/1, cells_test/0]).

run(Kind) ->
    put(kind, Kind),
    apply(?MODULE, binary_to_term(term_to_binary(cells_test)), []).

cells_test() -> [Cell || Cell <- maps:get(get(kind), #{empty => [], improper => [1 | 2]})].
