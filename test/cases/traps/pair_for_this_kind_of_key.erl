%% The other module gives a triple for an index's key, and this caller has only the keys of objects.
%% inputs: [{object, b, k}]
-module(pair_for_this_kind_of_key).
-export([run/1]).

run(Stored) ->
    {Bucket, Key} = pair_for_this_kind_of_key__codec:parts(Stored),
    [Bucket, Key].
