%% spawn_link/3 names a function with one argument too few.
%% inputs: [1]
-module(spawned_function_not_exported).
-export([run/1, answer/2]).

run(Count) ->
    spawn_link(?MODULE, answer, [self()]), % error[undef]
%% fix:     spawn_link(?MODULE, answer, [self(), Count]),
    receive {count, Count} -> ok end.

answer(Asker, Count) -> Asker ! {count, Count}.
