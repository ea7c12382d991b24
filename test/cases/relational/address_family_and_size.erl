%% The family says inet6, and the address has four parts.
%% inputs: [80]
-module(address_family_and_size).
-export([run/1, pack/3]).

run(Port) -> pack(inet6, loopback(), Port). % error[function_clause]
%% fix: run(Port) -> pack(inet, loopback(), Port).

loopback() -> {127, 0, 0, 1}.

pack(inet, {A, B, C, D}, Port) -> <<1, A, B, C, D, Port:16>>;
pack(inet6, Addr, Port) when tuple_size(Addr) =:= 8 ->
    <<4, <<<<W:16>> || W <- tuple_to_list(Addr)>>/binary, Port:16>>.
