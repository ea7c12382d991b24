%% A plain receive loop answers a reading with {Total, Trip}; total_km/1 takes the answer for a number and divides it.
%% inputs: [1500, 0]
-module(odometer_loop_reply).
-export([run/1, start/0, drive/2, total_km/1, stop/1]).

run(Metres) ->
    Odometer = binary_to_term(term_to_binary(start())),
    drive(Odometer, Metres),
    Km = total_km(Odometer),
    stop(Odometer),
    Km.

start() -> spawn_link(fun() -> loop(0, 0) end).
stop(Pid) -> Pid ! stop, ok.
drive(Pid, Metres) -> Pid ! {drive, Metres}, ok.

total_km(Pid) ->
    Metres = rpc(Pid, reading),
%% fix:     {Metres, _Trip} = rpc(Pid, reading),
    Metres div 1000. % warning[badarith]

rpc(Pid, Request) ->
    Ref = make_ref(),
    Pid ! {request, self(), Ref, Request},
    receive
        {Ref, Reply} -> Reply
    after 1000 -> exit(timeout)
    end.

loop(Total, Trip) ->
    receive
        {drive, Metres} ->
            loop(Total + Metres, Trip + Metres);
        {request, From, Ref, reading} ->
            From ! {Ref, {Total, Trip}},
            loop(Total, Trip);
        stop ->
            ok
    end.
