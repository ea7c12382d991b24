%% A classifier has more answers than this caller's data can give, and another caller takes the others.
%% inputs: [{circle, 1}, {square, 2}]
-module(one_caller_gets_some_kinds).
-export([run/1, is_flat/1]).

run(Shape) -> case kind(Shape) of circle -> 0; square -> 4 end.

is_flat(Shape) -> case kind(Shape) of cube -> false; circle -> true; square -> true end.

kind({circle, _}) -> circle;
kind({square, _}) -> square;
kind({cube, _}) -> cube.
