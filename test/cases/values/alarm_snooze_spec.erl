%% For a holiday the schedule gives a bare atom, against its spec, and the caller iterates over the result.
%% inputs: [holiday]
-module(alarm_snooze_spec).
-export([run/1]).

run(Day) ->
    [H * 60 + M || {H, M} <- alarm_snooze_spec__week:alarms(Day)].
