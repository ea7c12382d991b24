%% A function that native code may replace does not hide the other functions' results.
%% inputs: [short]
-module(beside_a_native_stub).
-export([run/1, fast/0]).

fast() -> erlang:nif_error(not_loaded).

run(Kind) -> {Low, High} = bounds(Kind), High - Low.

bounds(long) -> {0, 1000};
bounds(short) -> {0, 10, 1}. % error[doomed_result]
%% fix: bounds(short) -> {0, 10}.
