%% Under the key `serial` the table holds text, and the next number is found by adding to it.
%% inputs: [acme, globex]
-module(invoice_serial_by_key).
-export([run/1]).

-define(TAB, invoice_serial_settings).

run(Customer) ->
    setup(),
    {Customer, next_number()}.

setup() ->
    ?TAB = ets:new(?TAB, [named_table]),
    ets:insert(?TAB, [{prefix, "INV-"}, {serial, "1000"}, {vat, 21}]). % error[rejected_value]
%% fix:     ets:insert(?TAB, [{prefix, "INV-"}, {serial, 1000}, {vat, 21}]).

next_number() ->
    Serial = ets:lookup_element(?TAB, serial, 2) + 1,
    ets:insert(?TAB, {serial, Serial}),
    ets:lookup_element(?TAB, prefix, 2) ++ integer_to_list(Serial).
