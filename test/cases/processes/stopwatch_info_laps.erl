%% A message stores the lap by itself in the field that a call folds over as a list of laps.
%% inputs: [61, 75]
-module(stopwatch_info_laps).
-export([run/1]).

run(Seconds) ->
    {ok, Watch} = stopwatch_info_laps__srv:start_link(),
    stopwatch_info_laps__srv:restart_at(Watch, Seconds),
    Total = stopwatch_info_laps__srv:total(Watch),
    gen_server:stop(Watch),
    Total.
