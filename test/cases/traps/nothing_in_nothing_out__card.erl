-module(nothing_in_nothing_out__card).
-export([decode/1]).

-spec decode(map() | undefined) -> map().
decode(undefined) -> undefined;
decode(Fields) -> Fields#{checked => true}.
