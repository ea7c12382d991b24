%% The machine stops itself with {shutdown, closed}, and its terminate/3 only takes normal and shutdown.
%% inputs: [basic, deluxe]
-module(car_wash_terminate_reason).
-behaviour(gen_statem).
-export([run/1, start/0, wash/2, close/1]).
-export([init/1, callback_mode/0, terminate/3, idle/3, washing/3]).

run(Programme) ->
    {ok, Pid} = start(),
    Bay = binary_to_term(term_to_binary(Pid)),
    started = wash(Bay, Programme),
    Ref = monitor(process, Pid),
    close(Bay),
    receive {'DOWN', Ref, process, _, Why} -> {shutdown, closed} = Why end.

start() -> gen_statem:start(?MODULE, [], []).
wash(Bay, Programme) -> gen_statem:call(Bay, {wash, Programme}).
close(Bay) -> gen_statem:cast(Bay, close).

callback_mode() -> state_functions.
init([]) -> {ok, idle, []}.

idle({call, From}, {wash, Programme}, Done) ->
    {next_state, washing, [Programme | Done], [{reply, From, started}, {state_timeout, 60000, dry}]};
idle(cast, close, _Done) -> {stop, {shutdown, closed}}. % warning[rejected_value]

washing({call, From}, {wash, _}, _Done) -> {keep_state_and_data, [{reply, From, busy}]};
washing(state_timeout, dry, Done) -> {next_state, idle, Done};
washing(cast, close, _Done) -> {stop, {shutdown, closed}}.

terminate(normal, _State, _Done) -> ok;
terminate(shutdown, _State, Done) ->
%% fix: terminate(_Shutdown, _State, Done) ->
    logger:info("closed after ~b washes", [length(Done)]).
