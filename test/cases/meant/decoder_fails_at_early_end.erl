%% A frame that ends after its names is malformed, and the decoder fails on it.
%% inputs: [<<1, 1, 97, 7>>]
-module(decoder_fails_at_early_end).
-export([run/1]).

run(<<Count, Rest/binary>>) ->
    {Names, <<Flags>>} = names(Count, [], Rest),
    {Names, Flags}.

names(_, Names, <<>>) -> {Names, <<>>};
names(0, Names, Rest) -> {Names, Rest};
names(Count, Names, <<Size, Name:Size/binary, Rest/binary>>) -> names(Count - 1, [Name | Names], Rest).
