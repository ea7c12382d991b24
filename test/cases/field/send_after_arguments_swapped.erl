%% The delay and the destination of a timer are swapped.
%% inputs: [tick]
-module(send_after_arguments_swapped).
-export([run/1, schedule/2]).

-record(poller, {interval = 1000, timer}).

run(Msg) -> schedule(Msg, #poller{}).

schedule(Msg, P = #poller{interval = Ms}) ->
    P#poller{timer = erlang:send_after(self(), Ms, Msg)}. % error[badarg]
%% fix:     P#poller{timer = erlang:send_after(Ms, self(), Msg)}.
