-module(plotter_arc_key__shapes).
-export([box/3, circle/1]).

circle(R) -> closed([#{kind => arc, radius => R, degrees => 360}]).

box(W, H, 0) -> closed([side(L) || L <- [W, H, W, H]]);
box(W, H, R) ->
    closed(lists:flatmap(fun(L) -> [side(L - 2 * R), corner(R)] end, [W, H, W, H])).

side(L) -> #{kind => line, length => L}.

corner(R) -> #{kind => arc, raduis => R, degrees => 90}. % error[rejected_value]
%% fix: corner(R) -> #{kind => arc, radius => R, degrees => 90}.

closed(Strokes) -> Strokes ++ [#{kind => lift}].
