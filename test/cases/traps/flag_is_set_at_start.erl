%% Whoever starts the program sets the flag, so the default is never read.
%% inputs: [start]
-module(flag_is_set_at_start).
-export([run/1, done/0]).

run(start) ->
    ets:new(flag_is_set_at_start__prefs, [named_table]),
    flag_is_set_at_start__prefs:set(view, false),
    done().

done() ->
    case flag_is_set_at_start__prefs:get(view) of
        true -> shown;
        false -> saved
    end.
