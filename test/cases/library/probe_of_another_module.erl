%% A probe of one module, elsewhere, does not guard a call of another.
%% inputs: [[a]]
-module(probe_of_another_module).
-export([run/1, has_crypto/0]).

has_crypto() -> erlang:function_exported(crypto, mac, 4).

run(L) -> lists:lenght(L). % error[undef]
%% fix: run(L) -> length(L).
