%% The innermost value of nested TLV groups is an integer.
%% inputs: [<<"n">>]
-module(tlv_inner_value_integer).
-export([run/1, tlv/1]).

run(Name) -> tlv({1, [{2, Name}, {3, [{4, [{5, 3600}]}]}]}). % error[function_clause]
%% fix: run(Name) -> tlv({1, [{2, Name}, {3, [{4, [{5, <<3600:32>>}]}]}]}).

tlv({Tag, Value}) when is_binary(Value) -> <<Tag, (byte_size(Value)):16, Value/binary>>;
tlv({Tag, Group}) when is_list(Group) ->
    tlv({Tag, iolist_to_binary([tlv(Item) || Item <- Group])}).
