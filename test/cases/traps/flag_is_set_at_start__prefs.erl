-module(flag_is_set_at_start__prefs).
-export([get/1, set/2]).

set(Key, Value) -> ets:insert(?MODULE, {Key, Value}).

get(Key) ->
    case ets:lookup(?MODULE, Key) of
        [] -> undefined; % warning[rejected_value]
        [{_, Value}] -> Value
    end.
