%% os:timestamp/0 gives a triple, and the formatter wants a date and a time.
%% inputs: [started]
-module(timestamp_for_datetime).
-export([run/1, stamp/2]).

run(Event) -> stamp(os:timestamp(), Event). % error[function_clause]
%% fix: run(Event) -> stamp(calendar:now_to_datetime(os:timestamp()), Event).

stamp({{Y, Mo, D}, {H, Mi, _}}, Event) ->
    io_lib:format("~b-~b-~b ~b:~b ~p", [Y, Mo, D, H, Mi, Event]).
