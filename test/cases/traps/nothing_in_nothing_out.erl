%% The decoder hands `undefined' on, and this caller always has a body.
%% inputs: [#{body => #{number => 1}}]
-module(nothing_in_nothing_out).
-export([run/1]).

run(#{body := Body}) -> maps:get(number, nothing_in_nothing_out__card:decode(Body)).
