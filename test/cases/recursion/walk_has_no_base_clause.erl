%% A walk over a list has no clause for its end.
%% inputs: [[], [{a, 1}]]
-module(walk_has_no_base_clause).
-export([run/1]).

run(Rows) -> index(Rows, #{}).

index([{Key, Value} | Rest], Acc) -> index(Rest, Acc#{Key => Value}); % error[function_clause]
index([_ | Rest], Acc) -> index(Rest, Acc).
%% fix: index([_ | Rest], Acc) -> index(Rest, Acc); index([], Acc) -> Acc.
