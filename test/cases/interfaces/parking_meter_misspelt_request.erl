%% The API asks for time_remaning, and the server only knows time_remaining.
%% inputs: [5, 90]
-module(parking_meter_misspelt_request).
-behaviour(gen_server).
-export([run/1, start_link/0, feed/2, time_remaining/1]).
-export([init/1, handle_call/3, handle_cast/2]).

run(Cents) ->
    {ok, Pid} = start_link(),
    Meter = binary_to_term(term_to_binary(Pid)),
    ok = feed(Meter, Cents),
    Left = time_remaining(Meter),
    gen_server:stop(Pid),
    Left.

start_link() -> gen_server:start_link(?MODULE, [], []).

feed(Meter, Cents) -> gen_server:call(Meter, {feed, Cents}).

time_remaining(Meter) -> gen_server:call(Meter, time_remaning). % warning[server_request]
%% fix: time_remaining(Meter) -> gen_server:call(Meter, time_remaining).

init([]) -> {ok, 0}.

handle_call({feed, Cents}, _From, Minutes) -> {reply, ok, Minutes + Cents div 5};
handle_call(time_remaining, _From, Minutes) -> {reply, Minutes, Minutes}.

handle_cast(expire, _Minutes) -> {noreply, 0}.
