%% put/2 gives the value that was just read, and never `ok'.
%% inputs: [hits]
-module(put_gives_the_old_count).
-export([run/1]).

run(Key) -> ok = count({counter, Key}). % error[badmatch]
%% fix: run(Key) -> count({counter, Key}).

count(Key) ->
    case get(Key) of
        undefined -> put(Key, 1);
        Count -> put(Key, Count + 1)
    end.
