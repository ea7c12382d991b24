%% calendar:seconds_to_daystime/1 answers {Days, {H, M, S}}, and the bill matches a flat four-tuple.
%% inputs: [{{2024, 3, 4}, {10, 0, 0}}, {{2024, 3, 1}, {18, 30, 0}}]
-module(rental_calendar_difference).
-export([run/1]).

-define(PICKED_UP, {{2024, 3, 1}, {9, 0, 0}}).

run(Returned) ->
    bill(elapsed(?PICKED_UP, Returned)). % error[function_clause]

elapsed(From, To) ->
    Seconds = calendar:datetime_to_gregorian_seconds(To) - calendar:datetime_to_gregorian_seconds(From),
    calendar:seconds_to_daystime(Seconds).

bill({Days, Hours, _Minutes, _Seconds}) ->
%% fix: bill({Days, {Hours, _Minutes, _Seconds}}) ->
    Days * 4500 + min(Hours * 800, 4500).
