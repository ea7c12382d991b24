%% The stale message is flushed before the next one is awaited.
%% inputs: [a]
-module(message_is_flushed).
-export([run/1]).

run(_) ->
    group_leader(whereis(user), self()),
    self() ! {count, "stale"},
    c:flush(),
    self() ! {count, 1},
    receive {count, Count} -> Count + 1 end.
