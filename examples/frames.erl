%% A closing frame lacks the rest of the input, which count/1 needs.
-module(frames).
-export([decode/1, count/1]).

decode(<<1, Byte, Rest/binary>>) -> {ok, {data, Byte}, Rest};
decode(<<8, _/binary>>) -> {ok, close};
decode(<<>>) -> done.

count(Bytes) ->
    case decode(Bytes) of
        {ok, _Frame, Rest} -> 1 + count(Rest);
        done -> 0
    end.
