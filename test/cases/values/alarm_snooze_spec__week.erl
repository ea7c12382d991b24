-module(alarm_snooze_spec__week).
-export([alarms/1]).

-spec alarms(atom()) -> [{0..23, 0..59}].
alarms(holiday) -> none; % warning[rejected_value]
%% fix: alarms(holiday) -> [];
alarms(Day) when Day =:= saturday; Day =:= sunday -> [{9, 30}];
alarms(_Weekday) -> snoozed({6, 45}, 2).

snoozed({H, M}, Times) -> [{H, M + 5 * N} || N <- lists:seq(0, Times)].
