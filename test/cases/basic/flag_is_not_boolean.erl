%% A flag kept as on/off is the left side of andalso.
%% inputs: [3]
-module(flag_is_not_boolean).
-export([run/1, should_log/2]).

-record(log, {enabled = on, level = 2}).
%% fix: -record(log, {enabled = true, level = 2}).

run(Level) -> should_log(Level, #log{}). % error[badarg]

should_log(Level, #log{enabled = Enabled, level = Min}) ->
    Enabled andalso Level >= Min.
