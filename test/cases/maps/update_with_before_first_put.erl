%% maps:update_with/3 bumps a counter that the new map lacks.
%% inputs: [10]
-module(update_with_before_first_put).
-export([run/1, hit/2]).

run(Bytes) -> hit(Bytes, fresh()). % error[badkey]

fresh() -> #{requests => 0}.
%% fix: fresh() -> #{requests => 0, bytes => 0}.

hit(Bytes, Stats = #{requests := N}) ->
    maps:update_with(bytes, fun(B) -> B + Bytes end, Stats#{requests := N + 1}).
