%% A clause ends with a helper that updates the dictionary and so gives the old count, and the caller insists on ok.
%% inputs: [miss]
-module(helper_ends_in_a_put).
-export([run/1]).

run(Event) -> ok = note(Event).

note(miss) -> count(misses);
%% fix: note(miss) -> count(misses), ok;
note(_) -> ok.

count(Key) ->
    case get(Key) of
        undefined -> put(Key, 1);
        Count -> put(Key, Count + 1) % error[doomed_result]
    end.
