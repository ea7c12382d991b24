%% The title row is still first when the second column is summed.
%% inputs: [[], [[a, 2]]]
-module(title_row_summed).
-export([run/1]).

run(Rows) -> amount(titled(Rows), 0). % error[badarith]
%% fix: run(Rows) -> amount(tl(titled(Rows)), 0).

titled(Rows) -> [["item", "amount"] | Rows].

amount([], Sum) -> Sum;
amount([[_, N] | Rest], Sum) -> amount(Rest, Sum + N).
