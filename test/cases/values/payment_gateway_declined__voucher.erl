-module(payment_gateway_declined__voucher).
-behaviour(payment_gateway_declined).
-export([charge/1]).

charge(Amount) when Amount =< 50 -> {paid, <<"V">>};
charge(_Amount) -> {declined, face_value}. % warning[rejected_value]
%% fix: charge(_Amount) -> {declined, face_value, false}.
