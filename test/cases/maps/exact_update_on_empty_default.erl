%% The default of maps:get/3 is an empty map, which := cannot update.
%% inputs: [v]
-module(exact_update_on_empty_default).
-export([run/1]).

run(Value) -> annotate(Value, #{name => pod}). % error[badkey]

annotate(Value, Object) ->
    Meta = maps:get(meta, Object, #{}),
    Object#{meta => Meta#{note := Value}}.
%% fix:     Object#{meta => Meta#{note => Value}}.
