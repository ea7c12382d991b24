%% A curried fun is applied once too few, and the fun is rounded.
%% inputs: [10]
-module(curried_call_stops_short).
-export([run/1, discount/1]).

run(Price) ->
    Member = discount(member),
    round(Member(Price)). % error[badarg]
%% fix:     round((Member(Price))(1)).

discount(member) -> fun(Price) -> fun(Qty) -> 0.9 * Price * Qty end end;
discount(_) -> fun(Price) -> fun(Qty) -> Price * Qty end end.
