%% One decoder clause returns the value without the remaining bytes.
%% inputs: [<<0>>, <<1, 9, 0>>]
-module(decoder_clause_forgets_rest).
-export([run/1]).

run(<<>>) -> [];
run(Bin) ->
    {Value, Rest} = field(Bin),
    [Value | run(Rest)].

field(<<0, _Rest/binary>>) -> {null}; % warning[doomed_result]
%% fix: field(<<0, _Rest/binary>>) -> {null, _Rest};
field(<<1, N, Rest/binary>>) -> {N, Rest};
field(<<2, Len, S:Len/binary, Rest/binary>>) -> {S, Rest}.
