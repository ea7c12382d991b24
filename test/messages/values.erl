-module(values).
-export([count/1, closes/1, joined/1, nested/2, rows/1]).

decode(<<8, _/binary>>) -> {ok, close};
decode(<<1, Byte, Rest/binary>>) -> {ok, Byte, Rest};
decode(<<>>) -> done.

count(Bytes) ->
    case decode(Bytes) of
        {ok, _, Rest} -> 1 + count(Rest);
        done -> 0
    end.

closes(Bytes) -> case decode(Bytes) of {ok, close} -> true; _ -> false end.

joined(Name) -> byte_size("dear " ++ Name).

nested(A, B) ->
    Rows = case A of [] -> []; [_] -> [[B]]; _ -> [[A, B], [B] | A] end,
    map_size(Rows).

rows(Text) ->
    <<"a rather long greeting, ",
      Text/binary>>,
    #{first => 1,
      second => Text}.
