-module(stopwatch_info_laps__srv).
-behaviour(gen_server).
-export([start_link/0, lap/2, restart_at/2, total/1]).
-export([init/1, handle_call/3, handle_cast/2, handle_info/2]).

-record(lap, {number, seconds}).
-record(watch, {laps = [] :: [#lap{}]}).

start_link() -> gen_server:start_link(?MODULE, [], []).
lap(Watch, Seconds) -> gen_server:cast(Watch, {lap, Seconds}).
restart_at(Watch, Seconds) -> Watch ! {restart, Seconds}, ok.
total(Watch) -> gen_server:call(Watch, total).

init([]) -> {ok, #watch{}}.

handle_call(total, _From, W) ->
    {reply, lists:foldl(fun(#lap{seconds = S}, Sum) -> Sum + S end, 0, W#watch.laps), W}.

handle_cast({lap, Seconds}, #watch{laps = Laps} = W) ->
    {noreply, W#watch{laps = [#lap{number = length(Laps) + 1, seconds = Seconds} | Laps]}}.

handle_info({restart, Seconds}, W) ->
    {noreply, W#watch{laps = #lap{number = 1, seconds = Seconds}}}. % warning[rejected_value]
%% fix:     {noreply, W#watch{laps = [#lap{number = 1, seconds = Seconds}]}}.
