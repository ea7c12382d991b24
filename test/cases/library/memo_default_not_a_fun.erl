%% The cache calls its third argument on a miss, and the caller passes the computed value instead of a fun.
%% inputs: [<<"logo.svg">>, <<>>]
-module(memo_default_not_a_fun).
-export([run/1]).

run(Asset) ->
    {Tag, _Cache} = etag(Asset, dict:new()), % error[badfun]
    Tag.

etag(Asset, Cache) ->
    fetch({etag, Asset}, Cache, digest(Asset)).
%% fix:     fetch({etag, Asset}, Cache, fun() -> digest(Asset) end).

digest(Asset) -> integer_to_binary(erlang:crc32(Asset), 16).

fetch(Key, Cache, Compute) ->
    case dict:find(Key, Cache) of
        {ok, Value} ->
            {Value, Cache};
        error ->
            Value = Compute(),
            {Value, dict:store(Key, Value, Cache)}
    end.
