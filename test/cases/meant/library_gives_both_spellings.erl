%% The match insists that the node answers.
%% inputs: [skip]
-module(library_gives_both_spellings).
-export([run/1]).

run(skip) -> ok;
run(Node) -> pong = net_adm:ping(Node).
