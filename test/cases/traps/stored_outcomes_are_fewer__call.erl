-module(stored_outcomes_are_fewer__call).
-export([encode/1, decode/1]).

encode(ok) -> 0;
encode(error) -> 1;
encode(revert) -> 2.

decode(0) -> ok;
decode(1) -> error;
decode(2) -> revert. % warning[rejected_value]
