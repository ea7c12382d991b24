-module(nothing_in_nothing_out__card).
-export([decode/1]).

-spec decode(map() | undefined) -> map().
decode(undefined) -> undefined; % warning[rejected_value]
decode(Fields) -> Fields#{checked => true}.
