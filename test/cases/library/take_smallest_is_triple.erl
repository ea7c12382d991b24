%% gb_trees:take_smallest/1 gives key, value and tree.
%% inputs: [5]
-module(take_smallest_is_triple).
-export([run/1]).

run(Deadline) ->
    Timers = gb_trees:enter(Deadline, wake, gb_trees:empty()),
    {Action, Rest} = gb_trees:take_smallest(Timers), % error[badmatch]
%% fix:     {_, Action, Rest} = gb_trees:take_smallest(Timers),
    {Action, gb_trees:size(Rest)}.
