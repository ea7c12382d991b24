%% The key is written between the read and the put/2 whose result is matched.
%% inputs: [state]
-module(put_after_another_write).
-export([run/1]).

run(Key) ->
    undefined = get(Key),
    mark(Key),
    ok = put(Key, done).

mark(Key) -> put(Key, ok).
