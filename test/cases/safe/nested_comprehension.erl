%% The inner generator's recursion ends in a call of the outer one, whose results it builds on.
%% inputs: [[[a], [b]]]
-module(nested_comprehension).
-export([run/1]).
run(Groups) -> [_, _ | _] = [{X} || Group <- Groups, X <- Group].
