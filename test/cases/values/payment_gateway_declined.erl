%% One gateway declines with a pair where the callback and the checkout have a triple.
%% inputs: [{voucher, 80}, {voucher, 51}]
-module(payment_gateway_declined).
-export([run/1]).

-callback charge(pos_integer()) -> {paid, binary()} | {declined, atom(), Retry :: boolean()}.

run({Method, Amount}) ->
    Gateway = maps:get(Method, #{card => payment_gateway_declined__card, voucher => payment_gateway_declined__voucher}),
    case Gateway:charge(Amount) of
        {paid, Receipt} -> {thanks, Receipt};
        {declined, _Why, true} -> try_again;
        {declined, Why, false} -> {sorry, Why}
    end.
