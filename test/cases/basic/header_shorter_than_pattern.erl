%% The encoder writes three bytes and the decoder wants four.
%% inputs: [7]
-module(header_shorter_than_pattern).
-export([run/1, encode/2, decode/1]).

run(Seq) -> decode(encode(1, Seq)). % error[badmatch]

encode(Type, Seq) -> <<Type:8, Seq:16>>.
%% fix: encode(Type, Seq) -> <<Type:16, Seq:16>>.

decode(Header) ->
    <<Type:16, Seq:16>> = Header,
    #{type => Type, seq => Seq}.
