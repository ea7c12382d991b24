-module(payment_gateway_declined__card).
-behaviour(payment_gateway_declined).
-export([charge/1]).

charge(Amount) when Amount > 5000 -> {declined, limit, false};
charge(13) -> {declined, network, true};
charge(Amount) -> {paid, <<"C", (integer_to_binary(Amount))/binary>>}.
