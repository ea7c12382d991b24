%% The clause for an empty batch divides by its zero count.
%% inputs: [[]]
-module(empty_batch_average).
-export([run/1]).

run([]) -> summary(0, 0); % error[badarith]
%% fix: run([]) -> #{count => 0};
run(Samples) -> summary(lists:sum(Samples), length(Samples)).

summary(Sum, Count) ->
    #{count => Count, mean => Sum div Count}.
