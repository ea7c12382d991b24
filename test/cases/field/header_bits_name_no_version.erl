%% The version in the header's first four bits is one that no clause takes.
%% inputs: [<<"body">>]
-module(header_bits_name_no_version).
-export([run/1]).

run(Body) when is_binary(Body) -> decode(<<5:4, 0:4, 300:16, Body/binary>>). % error[function_clause]
%% fix: run(Body) when is_binary(Body) -> decode(<<4:4, 0:4, 300:16, Body/binary>>).

decode(<<Version:4, _:4, Rest/binary>>) -> decode(Version, Rest).

decode(4, <<Length:16, _/binary>>) -> Length;
decode(6, <<Length:32, _/binary>>) -> Length.
