%% Whichever module is chosen gives a list, which is taken for a number.
%% inputs: [small, large]
-module(either_module_gives_a_list).
-export([run/1]).

run(Size) ->
    Sets = case Size of small -> ordsets; large -> orddict end,
    Sets:to_list(Sets:new()) + 1. % error[badarith]
%% fix:     length(Sets:to_list(Sets:new())) + 1.
