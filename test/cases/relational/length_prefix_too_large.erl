%% The length byte counts itself, so the body is one byte short.
%% inputs: [x]
-module(length_prefix_too_large).
-export([run/1]).

run(Tag) -> {Tag, body(frame(<<"ping">>))}. % error[function_clause]

frame(Body) -> <<(byte_size(Body) + 1), Body/binary>>.
%% fix: frame(Body) -> <<(byte_size(Body)), Body/binary>>.

body(<<Len, Body:Len/binary>>) -> Body.
