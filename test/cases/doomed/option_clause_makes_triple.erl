%% One clause normalises an option to a triple, and the list goes to maps:from_list/1.
%% inputs: [[{tls, x}], [nodelay, {tls, y}]]
-module(option_clause_makes_triple).
-export([run/1]).

run(Opts) -> maps:from_list([normal(O) || O <- Opts]).

normal(Flag) when is_atom(Flag) -> {Flag, true};
normal({tls, Cert}) -> {transport, tls, Cert}; % error[doomed_result]
%% fix: normal({tls, Cert}) -> {transport, {tls, Cert}};
normal({Key, Value}) -> {Key, Value}.
