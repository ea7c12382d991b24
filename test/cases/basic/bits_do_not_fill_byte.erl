%% Seven bits of flags are spliced in as a binary.
%% inputs: [1]
-module(bits_do_not_fill_byte).
-export([run/1, flags/2]).

run(Ack) -> packet(flags(Ack, 0), <<"data">>). % error[badarg]

flags(Ack, Fin) -> <<Ack:1, Fin:1, 0:5>>.
%% fix: flags(Ack, Fin) -> <<Ack:1, Fin:1, 0:6>>.

packet(Flags, Body) -> <<1, Flags/binary, Body/binary>>.
