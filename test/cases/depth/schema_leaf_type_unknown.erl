%% A schema names a type, four levels in, that the generator lacks.
%% inputs: [x]
-module(schema_leaf_type_unknown).
-export([run/1, sample/1]).

run(Name) ->
    Point = {tuple, [float, double]},
%% fix:     Point = {tuple, [float, float]},
    {Name, sample({object, [{id, integer}, {route, {list, {optional, Point}}}]})}. % error[function_clause]

sample(integer) -> 0;
sample(float) -> 0.0;
sample({optional, T}) -> sample(T);
sample({list, T}) -> [sample(T)];
sample({tuple, Ts}) -> list_to_tuple([sample(T) || T <- Ts]);
sample({object, Fields}) -> maps:from_list([{K, sample(T)} || {K, T} <- Fields]).
