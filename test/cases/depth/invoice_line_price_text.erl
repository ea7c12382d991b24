%% Records, a map and a list lead to a price that is a binary.
%% inputs: [2]
-module(invoice_line_price_text).
-export([run/1, total/1]).

-record(money, {amount, currency = eur}).
-record(line, {qty, price}).
-record(invoice, {sections}).

run(Qty) ->
    Line = #line{qty = Qty, price = #money{amount = <<"9.50">>}},
%% fix:     Line = #line{qty = Qty, price = #money{amount = 9.50}},
    total(#invoice{sections = #{goods => [Line]}}). % error[badarith]

total(#invoice{sections = #{goods := Lines}}) -> lists:sum([cost(L) || L <- Lines]).
cost(#line{qty = Q, price = #money{amount = A}}) -> Q * A.
