%% Each module is called only with the function that it has.
%% inputs: [true, false]
-module(only_one_module_has_the_function).
-export([run/1]).

run(IsOrdered) ->
    {Module, Function} = case IsOrdered of true -> {gb_sets, empty}; false -> {sets, new} end,
    Module:Function().
