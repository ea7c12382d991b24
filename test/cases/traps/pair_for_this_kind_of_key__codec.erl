-module(pair_for_this_kind_of_key__codec).
-export([parts/1]).

parts({index, Bucket, {Term, Key}}) -> {Bucket, Key, Term}; % warning[rejected_value]
parts({_, Bucket, Key}) -> {Bucket, Key}.
