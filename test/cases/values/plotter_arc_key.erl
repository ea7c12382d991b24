%% Rounded corners are built with the key `raduis`, and the length of a path reads `radius`.
%% inputs: [{10, 4, 1}, {8, 8, 2}]
-module(plotter_arc_key).
-export([run/1, ink/1]).

run({W, H, R}) -> ink(plotter_arc_key__shapes:box(W, H, R)).

ink(Path) -> lists:foldl(fun(Stroke, Sum) -> Sum + stroke(Stroke) end, 0, Path).

stroke(#{kind := line, length := L}) -> L;
stroke(#{kind := arc, radius := R, degrees := D}) -> math:pi() * R * D / 180;
stroke(#{kind := lift}) -> 0.
