%% An application's start/2 returns ok without a pid.
%% inputs: [[]]
-module(application_start_returns_ok).
-behaviour(application).
-export([run/1, start/2, stop/1]).

run(Args) ->
    _ = application:load({application, ?MODULE, [{mod, {?MODULE, Args}}]}),
    ok = application:start(?MODULE).

start(_Type, _Args) ->
    _Pid = spawn_link(fun() -> receive stop -> ok end end),
    ok. % error[callback_result]
%% fix:     {ok, _Pid}.

stop(_) -> ok.
