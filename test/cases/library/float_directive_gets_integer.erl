%% A ~f directive is given a length.
%% inputs: [[a, b]]
-module(float_directive_gets_integer).
-export([run/1]).

run(Items) ->
    Load = length(Items) * 100,
%% fix:     Load = length(Items) * 100.0,
    line("load", Load). % error[bad_format]

line(Label, Value) -> io_lib:format("~s: ~.2f%", [Label, Value]).
