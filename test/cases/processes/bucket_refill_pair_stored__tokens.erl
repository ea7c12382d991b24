-module(bucket_refill_pair_stored__tokens).
-export([full/1, spend/2]).

full(Size) -> #{size => Size, tokens => Size}.

spend(Cost, #{tokens := T} = Bucket) when T >= Cost -> {allow, Bucket#{tokens := T - Cost}}; % possible[rejected_value]
spend(_Cost, #{} = Bucket) -> {deny, Bucket}.
