%% A binary accumulator starts as a list, and every path appends to it.
%% inputs: [<<>>, <<"a<b">>]
-module(escaper_seed_is_list).
-export([run/1, escape/2]).

run(Text) -> escape(Text, []). % error[badarg]
%% fix: run(Text) -> escape(Text, <<>>).

escape(<<>>, Acc) -> <<Acc/binary, "\n">>;
escape(<<$<, R/binary>>, Acc) -> escape(R, <<Acc/binary, "&lt;">>);
escape(<<C, R/binary>>, Acc) -> escape(R, <<Acc/binary, C>>).
